#include <stdlib.h>

int grow(void) {
    char *p = malloc(4); // WARNING: on some paths
    if (!p) return -1;
    p = realloc(p, 400);
    if (!p) return -1;
    free(p);
    return 0;
}
