// An `asm` of `cmp` and `cmov` chooses as the processor would.
#include "support/expect.h"

#define CHOICE(code, a, b) ({ \
    const char *chosen = "no"; \
    __asm__("cmp %2, %1\n\tcmov" code " %3, %0" : "+r"(chosen) : "r"(a), "r"(b), "r"("yes") : "cc"); \
    *chosen == 'y'; \
})

static long larger(long a, long b) {
    long result;
    __asm__("cmpq %2, %1; cmovl %2, %0" : "=r"(result) : "0"(a), "r"(b));
    return result;
}

int main(void) {
    for (int a = -1; a <= 1; a++) {
        for (int b = -1; b <= 1; b++) {
            unsigned x = a, y = b;
            EXPECT(CHOICE("e", a, b) == (a == b) && CHOICE("ne", a, b) == (a != b));
            EXPECT(CHOICE("l", x, y) == (a < b) && CHOICE("le", x, y) == (a <= b));
            EXPECT(CHOICE("g", x, y) == (a > b) && CHOICE("ge", x, y) == (a >= b));
            EXPECT(CHOICE("b", a, b) == (x < y) && CHOICE("be", a, b) == (x <= y));
            EXPECT(CHOICE("a", a, b) == (x > y) && CHOICE("ae", a, b) == (x >= y));
            EXPECT(larger(a, b) == (a > b ? a : b));
        }
    }
}
