#include <stdlib.h>

struct node { struct node *previous, *next; };
struct list { struct node *head; };

static void remove_node(struct list *list, struct node *node) {
    if (node->previous) node->previous->next = node->next;
    else list->head = node->next;
    if (node->next) node->next->previous = node->previous;
    free(node);
}

void clear(struct list *list) {
    while (list->head) remove_node(list, list->head);
}
