// An undefined value stays live across many iterations that are otherwise clean.
#include <stdlib.h>
int main(int argc, char **argv) {
    int *a = malloc(100 * sizeof *a), spoilt = 0, clean = 0;
    for (int i = 0; i < 100; i++) if (i != 7) a[i] = i;
    for (int i = 0; i < 100; i++) {
        if (i == 7) spoilt ^= a[i]; else clean += a[i];
        if (clean < 0) return 2;
    }
    if (clean != 4943) return 3;
    if (spoilt) return 4; // REPORT
}
