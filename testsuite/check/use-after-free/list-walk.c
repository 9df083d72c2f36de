#include <stdlib.h>

struct node { struct node *next; };

void wrong(struct node *node) {
    for (; node; node = node->next) free(node); // WARNING: `node->next` reads memory
}

void right(struct node *node) {
    for (struct node *next; node; node = next) {
        next = node->next;
        free(node);
    }
}
