// The shadow of a large block is mapped, given back and mapped again. Its meaning must not change.
#include "../support/shadow.h"
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
enum { MB = 1 << 20, STEP = 4093 };

static void require_undefined(char *start, size_t size) {
    for (size_t at = 0; at < size; at += STEP) UNDEFINED(start + at);
    UNDEFINED(start + size - 1);
}

// Each block is larger than the last, so the heap keeps growing.
static void use_blocks(size_t size) {
    char *blocks[5];
    for (int i = 0; i < 5; i++) {
        char *block = blocks[i] = malloc(size + i * size / 2);
        memset(block, i, size / 2);
        memset(block + size / 2 + 1, i, size / 4);
    }
    for (int i = 0; i < 5; i++) {
        char *block = blocks[i], *rest = block + size / 2 + 1 + size / 4;
        EXACTLY(block, size / 2);
        EXACTLY(block + size / 2 + 1, size / 4);
        require_undefined(rest, block + size + i * size / 2 - rest);
        REQUIRE(block[size / 4] == i);
        free(block);
        require_undefined(block, size);
    }
    for (int round = 0; round < 12; round++) {
        char *block = malloc(size + round);
        require_undefined(block, size + round);
        memset(block, 1, size + round);
        block = realloc(block, size + size / 8);
        EXACTLY(block, size + round);
        free(block);
    }
    char *zeroed = calloc(size, 1);
    DEFINED(zeroed, size);
    REQUIRE(zeroed[size / 2] == 0);
    free(zeroed);
}

int main(void) {
    int first_descriptor = dup(0);
    close(first_descriptor);
    use_blocks(MB + 7);
    REQUIRE(dup(0) == first_descriptor);

    // These addresses had poison from a file.
    free(malloc(64 * MB));
    char *mapped = mmap(0, 64 * MB, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    DEFINED(mapped, 64 * MB);

    // A child's writes are its own, and it needs no file.
    char *inherited = malloc(4 * MB);
    int status = 1;
    if (fork() == 0) {
        memset(inherited, 0, 4 * MB);
        REQUIRE(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, 0}));
        use_blocks(2 * MB);
        _exit(0);
    }
    REQUIRE(wait(&status) > 0 && status == 0);
    require_undefined(inherited, 4 * MB);
}
