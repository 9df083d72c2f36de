#include <stdlib.h>

void mismatched(int n) {
    char *p = NULL;
    if (n > 3) p = malloc(n); // WARNING: on some paths [leak]
    if (n > 4) free(p);
}
