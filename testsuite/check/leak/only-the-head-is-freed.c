#include <stdlib.h>

struct node { struct node *next; };

int main(void) {
    struct node *head = calloc(1, sizeof *head);
    if (!head) return 1;
    head->next = calloc(1, sizeof *head); // WARNING: never freed
    free(head);
}
