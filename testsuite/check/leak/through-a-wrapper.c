#include <stdlib.h>

static void *xmalloc(size_t size) {
    void *p = malloc(size);
    if (!p) exit(1);
    return p;
}

static void release(void *p) { free(p); }

int main(void) {
    int *kept = xmalloc(4);
    int *lost = xmalloc(8); // WARNING: the memory from `xmalloc(8)` is never freed
    *kept = *lost = 1;
    release(kept);
}
