#define _GNU_SOURCE
#include "../support/shadow.h"
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
int main(void) {
    char *p = malloc(1), *aligned;
    size_t size = 1;
    for (; size < 20 << 20; size += size / 3 + 1) {
        size_t larger = size + size / 3 + 1;
        memset(p, size, size);
        p = realloc(p, larger);
        EXACTLY(p, size); UNDEFINED(p + larger - 1);
        REQUIRE(p[0] == (char)size && p[size - 1] == (char)size);
        char *zeroed = calloc(size, 1);
        DEFINED(zeroed, size); REQUIRE(!zeroed[size - 1]);
        zeroed[size - 1] = 1;
        free(zeroed); UNDEFINED(zeroed + size - 1);
    }
    p = realloc(realloc(p, 3), 9); EXACTLY(p, 3);
    for (size_t align = 8; align <= 1 << 21; align *= 2) {
        REQUIRE(!posix_memalign((void **)&aligned, align, 24) && (uintptr_t)aligned % align == 0);
        UNDEFINED(aligned);
    }
    volatile size_t huge = SIZE_MAX - 8;
    REQUIRE(!malloc(huge) && errno == ENOMEM && !calloc(huge, 2) && !realloc(p, huge));

    char *page = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(page, p, 9);
    page = mremap(page, 4096, 1 << 24, MREMAP_MAYMOVE);
    EXACTLY(page, 3); DEFINED(page + 9, 8192);
}
