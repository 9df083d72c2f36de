// A path loses sight of both lists in the long loop, but no call in the program frees the first.
#include <stdlib.h>
struct node { struct node *next; };
static struct node *lasting;

int main(void) {
    struct node *lost = NULL, *freed = NULL;
    for (int i = 0; i < 5000; i++) {
        struct node *a = malloc(sizeof *a); // WARNING: is never freed [leak]
        struct node *b = malloc(sizeof *b);
        struct node *c = malloc(sizeof *c);
        if (!a || !b || !c) abort();
        *a = (struct node){lost}, lost = a;
        *b = (struct node){freed}, freed = b;
        *c = (struct node){lasting}, lasting = c;
    }
    for (struct node *next; freed; freed = next) {
        next = freed->next;
        free(freed);
    }
}
