// The import turns the pattern on, but no unseen code runs. So after any sequence of writes and
// copies, exactly those bytes are undefined that a plain table says.
#include <sanitizer/msan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
void remque(void *);
volatile int never;

enum { SIZE = 96, LONGEST = 40, ROUNDS = 3000 };
static unsigned char *bytes, is_set[SIZE];
static unsigned long state = 1;

static unsigned below(unsigned bound) {
    state = state * 6364136223846793005ul + 1442695040888963407ul;
    return (state >> 33) % bound;
}

// Each moves N bytes in its own way, and gives N.
#define MOVERS(N)                                                                              \
    struct block##N { unsigned char bytes[N]; };                                               \
    __attribute__((noinline)) static struct block##N same##N(struct block##N block) {          \
        return block;                                                                          \
    }                                                                                          \
    static int in_line##N(void *to, void *from) { return memmove(to, from, N), N; }            \
    static int by_value##N(void *to, void *from) {                                             \
        struct block##N first = *(struct block##N *)from, second = first;                      \
        return *(struct block##N *)to = same##N(second), N;                                    \
    }
MOVERS(1) MOVERS(2) MOVERS(3) MOVERS(4) MOVERS(8) MOVERS(12) MOVERS(16) MOVERS(24) MOVERS(40)

static int as_short(void *to, void *from) { return *(short *)to = *(short *)from, 2; }
static int as_double(void *to, void *from) { return *(double *)to = *(double *)from, 8; }
static int by_libc(void *to, void *from) {
    int size = below(LONGEST);
    return memmove(to, from, size), size;
}

#define BOTH(N) in_line##N, by_value##N
static int (*const movers[])(void *, void *) = {
    BOTH(1),  BOTH(2),  BOTH(3),  BOTH(4),  BOTH(8),   BOTH(12),
    BOTH(16), BOTH(24), BOTH(40), as_short, as_double, by_libc,
};

static void step(void) {
    int to = below(SIZE - LONGEST), from = below(SIZE - LONGEST), size = below(6);
    switch (below(8)) {
    case 0:
        memset(bytes + to, below(256), size);
        memset(is_set + to, 1, size);
        break;
    case 1:
        bytes[to] = below(256), is_set[to] = 1;
        break;
    case 2:
        bytes = realloc(bytes, SIZE + below(500));
        break;
    default:
        size = movers[below(sizeof movers / sizeof *movers)](bytes + to, bytes + from);
        memmove(is_set + to, is_set + from, size);
    }
}

int main(void) {
    for (int round = 0; round < ROUNDS; round++) {
        bytes = malloc(SIZE);
        if (never) remque(bytes);
        memset(is_set, 0, SIZE);
        for (int steps = below(12); steps >= 0; steps--) step();
#if __has_feature(memory_sanitizer)
        for (int at = 0; at < SIZE; at++)
            if ((__msan_test_shadow(bytes + at, 1) < 0) != is_set[at]) {
                printf("round %d, byte %d\n", round, at);
                return 2;
            }
#endif
        free(bytes);
    }
}
