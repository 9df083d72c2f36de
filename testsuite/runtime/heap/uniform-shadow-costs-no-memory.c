#include "../support/shadow.h"
#include <string.h>
enum { MB = 1 << 20 };

static long resident_megabytes(void) {
    long size, pages;
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(fscanf(file, "%ld %ld", &size, &pages) == 2);
    fclose(file);
    return pages * 4096 / MB;
}

int main(void) {
    long start = resident_megabytes();
    char *filled = malloc(12 * MB);
    memset(filled, 1, 12 * MB);
    char *untouched = malloc(200 * MB);
    untouched[0] = filled[MB];
    EXACTLY(untouched, 1);
    UNDEFINED(untouched + 100 * MB);
    DEFINED(filled, 12 * MB);
    REQUIRE(resident_megabytes() - start < 16);
}
