#include <stdlib.h>

static void *(*allocate)(size_t) = malloc;
static void (*release)(void *) = free;

void set_hooks(void *(*own_allocate)(size_t), void (*own_release)(void *)) {
    allocate = own_allocate, release = own_release;
}

int work(int stop) {
    char *block = allocate(8); // WARNING: not freed on some paths [leak]
    char *other = allocate(8);
    release(other);
    if (stop) return 1;
    release(block);
    return 0;
}
