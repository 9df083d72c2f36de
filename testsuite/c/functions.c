// Old-style definitions, inline definitions, aggregates by value and variadic arguments.
// FLAGS: -w
#include "support/expect.h"
#include <stdarg.h>

old_style(c, f, n) char c; float f; { return c + (int)(f * 2) + n; }

int prototyped(float);
int prototyped(f) float f; { return f == 1.5f; }

inline int standard(void) { return 1; }
extern int standard(void);
inline __attribute__((always_inline)) int only_inline(void) { return 2; }
extern inline __attribute__((gnu_inline)) int replaced(void) { return 0; }
int replaced(void) { return 3; }
static inline void unused(void) { __asm__("cpuid"); _Complex double z = 1; }

struct mixed { double d; int i; };
struct large { long items[5]; };
static struct mixed swap(struct mixed m) { return (struct mixed){m.i, m.d}; }
static struct large bump(struct large l) { l.items[4]++; return l; }

static int both(struct mixed a, struct mixed b) { return a.i * 10 + b.i; }
static long gather(int first, ...) {
    va_list list, again;
    va_start(list, first);
    va_copy(again, list);
    long total = both(va_arg(list, struct mixed), va_arg(list, struct mixed));
    total += va_arg(list, long double);
    total += va_arg(list, struct large).items[4];
    total += va_arg(again, struct mixed).i;
    va_end(again);
    va_end(list);
    return total;
}

typedef union { int *i; long *l; } either __attribute__((transparent_union));
static int low_word(either e) { return *e.i; }

int main(void) {
    EXPECT(old_style(257, 1.5, 1) == 5 && prototyped(1.5) && declared_later(4) == 5);
    EXPECT(strlen("implicit" + 1) == 7);
    int (*pointer)(void) = standard;
    EXPECT((**pointer)() == 1 && only_inline() == 2 && replaced() == 3);

    struct mixed m = {1, 2};
    struct large l = {{[4] = 8}};
    m = swap(m);
    EXPECT(m.d == 2 && m.i == 1 && bump(bump(l)).items[4] == 10 && l.items[4] == 8);
    EXPECT((m.i ? swap(m) : m).i == 2 && gather(0, m, m, 100.0l, l) == 120);
    long number = 6;
    EXPECT(low_word(&number) == 6 && low_word((either)&number) == 6);
}

int declared_later(int n) { return n + 1; }
