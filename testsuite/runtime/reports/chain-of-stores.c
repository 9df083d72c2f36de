// FLAGS: -fsanitize-memory-track-origins=2
#include <stdlib.h>
#include <string.h>
volatile int first, second;
volatile size_t size = sizeof(int);
int main(void) {
    int *block = malloc(sizeof *block);
    first = *block;
    memcpy((int *)&second, (int *)&first, size);
    if (second) return 2; // REPORT
}
// STDERR: stored to memory at
// STDERR: chain-of-stores.c:9
// STDERR: stored to memory at
// STDERR: chain-of-stores.c:8
// STDERR: created by a heap allocation
// STDERR: chain-of-stores.c:7
