#include <stdlib.h>

static void release(void *p) {
    if (p) free(p);
}

void twice(void *p) {
    release(p);
    release(p); // WARNING: `release(p)` frees memory that is already freed
}
