#include <stdint.h>
#include <stdlib.h>

void no_overflow(int count) {
    char *block = malloc(1);
    int next = count + 1;
    if (next > 5) free(block);
    if (count <= 4) free(block);
}

void aligned(void) {
    char *block = malloc(64);
    if ((uintptr_t)block % 8 == 0) free(block);
}
