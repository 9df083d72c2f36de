#include <stdlib.h>
#include <string.h>

struct node { struct node *next; char *name; };

static struct node *push(struct node *head, const char *name) {
    struct node *node = malloc(sizeof *node);
    if (!node) exit(1);
    *node = (struct node){ head, strdup(name) };
    return node;
}

static void destroy(struct node *node) {
    while (node) {
        struct node *next = node->next;
        free(node->name);
        free(node);
        node = next;
    }
}

int main(int argc, char **argv) {
    struct node *few = push(push(NULL, "a"), "b"), *many = NULL, *some = NULL;
    for (int i = 0; i < 500; i++) many = push(many, "c");
    for (int i = 1; i < argc; i++) some = push(some, argv[i]);
    destroy(few);
    destroy(many);
    destroy(some);
}
