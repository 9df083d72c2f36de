#include <stdlib.h>

int sum(void) {
    int *table = malloc(100000 * sizeof *table), total = 0; // WARNING: never freed
    if (!table) return 0;
    for (int i = 0; i < 100000; i++) table[i] = i;
    for (int *p = table; p < table + 100000; p++) total += *p;
    return total;
}
