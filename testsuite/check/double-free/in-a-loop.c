#include <stdlib.h>

void repeat(int n) {
    char *p = malloc(1);
    do free(p); // WARNING: [double-free]
    while (--n > 0);
}
