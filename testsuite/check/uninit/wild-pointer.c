#include <stdlib.h>

void store(int wanted) {
    int cell, *p;
    if (wanted) p = &cell;
    *p = 1; // WARNING: the address of `*p` is uninitialised
}

void cleanup(int early) {
    char *p;
    if (early) goto out;
    p = malloc(1);
out:
    free(p); // WARNING: [uninit]
}
