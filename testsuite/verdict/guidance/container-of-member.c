// A step back from a member reaches the members before it.
#include <stddef.h>
struct node { int key, link; };
__attribute__((noinline)) static int *key_of(int *link) {
    return &((struct node *)((char *)link - offsetof(struct node, link)))->key;
}
int main(void) {
    struct node n = {1, 2};
    int fresh;
    *key_of(&n.link) = fresh;
    if (n.link != 2) return 2;
    if (n.key) return 3; // REPORT
}
