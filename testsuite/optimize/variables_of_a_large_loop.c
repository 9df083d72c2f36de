// Variables that live through hundreds of blocks are moved to slots. Some are swapped, and one's
// old value outlives its new one.
// STDOUT: agree
#include <stdio.h>

#define STEP(n)                                                                                    \
    switch ((code[n % 8] + a + n) % 5) {                                                           \
    case 0: old = a, a = b, b = old; break;                                                        \
    case 1: old = c, c += a; if (code[c % 8] & 1) c *= 3, calls++; b ^= old; break;                \
    case 2: if (code[b % 8] > 3) a += 7, calls++; break;                                           \
    }
#define FOUR(n) STEP(n) STEP((n + 1)) STEP((n + 2)) STEP((n + 3))
#define SIXTEEN(n) FOUR(n) FOUR((n + 4)) FOUR((n + 8)) FOUR((n + 12))
#define BODY                                                                                       \
    for (int round = 0; round < 50; round++) {                                                     \
        SIXTEEN(0) SIXTEEN(16) SIXTEEN(32) SIXTEEN(48) SIXTEEN(64) SIXTEEN(80) SIXTEEN(96)         \
    }                                                                                              \
    return a + 31 * b + 961 * c;

static volatile unsigned code[8] = {3, 1, 4, 1, 5, 9, 2, 6}, calls;

__attribute__((noinline)) static unsigned in_values(void) {
    unsigned a = 1, b = 2, c = 3, old;
    BODY
}

__attribute__((noinline)) static unsigned in_memory(void) {
    volatile unsigned a = 1, b = 2, c = 3, old;
    BODY
}

int main(void) { puts(in_values() == in_memory() ? "agree" : "differ"); }
