// An allocation on no loop of `main` can still run twice.
#include <stdlib.h>
static int *older;
int main(int argc, char **argv) {
    int *p = malloc(sizeof *p);
    if (!older) { older = p; return main(argc, argv); }
    *p = 1;
    if (*older) return 2; // REPORT
}
