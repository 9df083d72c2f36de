#include <stdlib.h>

static char *cache;

void local(void) {
    char *p = malloc(1); // WARNING: never freed
    p = malloc(2);
    free(p);
}

void global(void) {
    cache = malloc(3); // WARNING: never freed
    cache = malloc(4);
}
