#include <stdlib.h>
struct node { struct node *before, *after; int key; };
struct list { struct node *first; };

static void unlink_node(struct list *list, struct node *node) {
    if (node->before) node->before->after = node->after;
    else list->first = node->after;
    if (node->after) node->after->before = node->before;
}

// The first node has none before it, which no path can know.
int second_key(struct list *list) {
    struct node *node = list->first;
    unlink_node(list, node);
    free(node);
    return list->first ? list->first->key : 0;
}

int first_key(struct list *list) {
    struct node *node = list->first;
    unlink_node(list, node);
    free(node);
    return node->key; // WARNING: [use-after-free]
}
