// Between the allocation and the semi-strong store, an older object of the same site is spoilt.
#include <stdlib.h>
int main(void) {
    int *older = NULL, fresh;
    for (int i = 0; i < 2; i++) {
        int *p = malloc(sizeof *p);
        if (older) *older = fresh;
        *p = 1;
        if (older && *older) return 2; // REPORT
        older = p;
    }
}
