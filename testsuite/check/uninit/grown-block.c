#include <stdlib.h>

int main(void) {
    int *old = calloc(2, sizeof *old), *new = realloc(old, 4 * sizeof *old);
    if (!old || !new) abort();
    int sum = new[1] ? 1 : 0;
    if (new[3]) sum++; // WARNING: [uninit]
    free(new);
    return sum;
}
