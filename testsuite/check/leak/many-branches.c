#include <stdlib.h>

int bit(int);
#define TEN(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3) ONE(n + 4) ONE(n + 5) ONE(n + 6) ONE(n + 7)
#define ONE(n) if (bit(n)) total += n;

int count(int early) {
    int total = 0;
    char *p = malloc(1); // WARNING: on some paths
    if (early) total = -1000;
    TEN(0) TEN(10) TEN(20) TEN(30) TEN(40)
    if (!early) free(p);
    return total;
}
