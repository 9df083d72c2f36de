#include <stdlib.h>
int main(void) {
    int *volatile p = calloc(32, sizeof *p);
    if (p[20]) return 2;
    free(p);
    if (p[20]) return 3; // REPORT
}
