// A comparison takes many bytes at once, but uses none past the one that decides.
#include "../support/shadow.h"
#include <string.h>
#include <sys/mman.h>
int main(void) {
    char *page = mmap(0, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(!munmap(page + 4096, 4096));
    for (int length = 0; length < 50; length++) {
        char *last = page + 4095 - length, *partial = malloc(80);
        memset(last, 'm', length), last[length] = 0;
        memset(partial, 'm', length);
        REQUIRE(strncmp(last, partial, length) == 0);
        partial[length] = 0;
        REQUIRE(strcmp(last, partial) == 0 && strncmp(partial, last, 70) == 0);
        partial[length / 2] = (char)200;
        REQUIRE(strcmp(last, partial) < 0 && strcmp(partial, last) > 0);
        REQUIRE(strncmp(last, partial, length / 2) == 0);
        free(partial);
    }
}
