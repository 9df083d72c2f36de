// More values live across `setjmp` than there are registers, and the code before `longjmp` needs
// spill slots of its own.
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf resume;
static volatile long source = 1;

__attribute__((noinline)) static long next(void) { return source++; }
__attribute__((noinline)) static void leave(long total) { longjmp(resume, total ? 2 : 1); }

#define TEN(each, p) \
    each(p##0) each(p##1) each(p##2) each(p##3) each(p##4) \
    each(p##5) each(p##6) each(p##7) each(p##8) each(p##9)
#define DEFINE(name) long name = next();
#define ADD(name) + name

struct triple { long a, b, c; };

__attribute__((noinline)) static struct triple protect(int first, double scale, long *cell) {
    TEN(DEFINE, kept)
    double half = scale / 2;
    long *beside = cell + 1;
    if (setjmp(resume) == 0) {
        TEN(DEFINE, early) TEN(DEFINE, late)
        leave(0 TEN(ADD, early) TEN(ADD, late));
        abort();
    }
    return (struct triple){first TEN(ADD, kept), half, *beside};
}

int main(void) {
    long cells[2] = {8, 9};
    struct triple result = protect(100, 14, cells);
    return !(result.a == 155 && result.b == 7 && result.c == 9);
}
