// FLAGS: -fsanitize-memory-track-origins=1
#include <stdlib.h>
int main(void) {
    int *block = malloc(2 * sizeof *block);
    block = realloc(block, 3 * sizeof *block);
    if (block[2]) return 2; // REPORT
}
// STDERR: created by a heap allocation
// STDERR: origin-of-the-new-part.c:5
