#include <stdlib.h>

void guarded(int wanted) {
    char *p = NULL;
    if (wanted) p = malloc(8);
    if (p) free(p);
}

void failed(void) {
    char *p = malloc(8);
    if (!p) return;
    free(p);
}
