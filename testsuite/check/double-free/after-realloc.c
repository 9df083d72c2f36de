#include <stdlib.h>

void grow(void) {
    char *p = malloc(1), *q = realloc(p, 100);
    free(p); // WARNING: [double-free]
    free(q);
}
