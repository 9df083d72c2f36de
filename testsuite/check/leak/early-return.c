// SHOWS: allocated by `malloc(size)`
// SHOWS: suppose that `size > 100` is true
// SHOWS: `fill` returns, and nothing refers to it any more
#include <stdlib.h>
#include <string.h>

int fill(int size) {
    char *buffer = malloc(size); // WARNING: is not freed on some paths [leak]
    if (buffer == NULL) return -1;
    if (size > 100) return -2;
    memset(buffer, 0, size);
    free(buffer);
    return 0;
}
