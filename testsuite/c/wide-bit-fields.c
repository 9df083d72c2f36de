// A bit-field wider than `int` computes in its own width, as it does under gcc.
#include "support/expect.h"

#define BIT(n) (1UL << (n))

struct {
    unsigned long top : 36, ones : 36, wider : 48, whole : 64;
    long negative : 36, small : 34;
} w = {BIT(35), BIT(36) - 1, BIT(35), BIT(35), -6, -1};

int main(void) {
    EXPECT(w.ones + 1 == 0 && w.top * 2 == 0 && w.top << 1 == 0);
    EXPECT(-w.ones == 1 && ~w.ones == 0 && +w.ones + 1 == 0);
    EXPECT((w.top + 0) + w.top == 0 && (w.ones + 3) / 2 == 1);

    // The wider operand decides, and of two as wide the unsigned one.
    EXPECT(w.top + w.wider == BIT(36) && w.top + w.whole == BIT(36) && w.ones + 1L == BIT(36));
    EXPECT(w.ones == -1 && w.ones != -1L && w.top > -1L && w.ones == w.small);
    EXPECT(w.negative / 2u == -3 && w.negative >> 1 == -3 && w.negative > w.top);
    EXPECT(w.ones + 1.0 == BIT(36));

    EXPECT((unsigned long)w.ones + 1 == BIT(36));
    EXPECT((w.top ? w.ones : 0) + 1 == 0 && (w.ones ?: 0) + 1 == 0 && (0, w.ones) + 1 == 0);
    EXPECT(w.ones++ + 1 == 0 && (w.ones -= 1) + 1 == 0);

    int one = 1, minus_one = -1;
    w.ones /= minus_one;
    minus_one /= w.top;
    EXPECT(w.ones == one && minus_one == one);
}
