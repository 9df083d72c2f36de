#include <stdlib.h>
#include <string.h>
static void *(*volatile allocate)(size_t) = malloc;
static void *(*volatile fill)(void *, int, size_t) = memset;
static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
int main(void) {
    int *from = allocate(2 * sizeof *from), to[2] = {1, 1};
    fill(from, 0, sizeof *from);
    copy(to, from, sizeof to);
    if (to[0]) return 2;
    if (to[1]) return 3; // REPORT
}
