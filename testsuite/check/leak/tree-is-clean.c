#include <stdlib.h>

struct tree { struct tree *left, *right; int key; };

static struct tree *insert(struct tree *t, int key) {
    if (!t) {
        if (!(t = calloc(1, sizeof *t))) abort();
        t->key = key;
    } else if (key < t->key) t->left = insert(t->left, key);
    else t->right = insert(t->right, key);
    return t;
}

static void destroy(struct tree *t) {
    if (!t) return;
    destroy(t->left);
    destroy(t->right);
    free(t);
}

int main(void) {
    struct tree *root = NULL;
    for (int i = 0; i < 10; i++) root = insert(root, rand());
    destroy(root);
}
