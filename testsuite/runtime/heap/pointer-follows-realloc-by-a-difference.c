// C does not allow this way of moving `end` to the new block, but programs use it.
#include <stdlib.h>
int main(int argc, char **argv) {
    int *old = malloc(2 * sizeof *old), *end = old + argc;
    int *new = realloc(old, 4096 * sizeof *new);
    end += new - old;
    *end = 1;
    if (new[1] != 1) return 2;
    if (new[2]) return 3; // REPORT
}
