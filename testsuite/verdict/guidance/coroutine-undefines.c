// NO-INTERPRETER: getcontext
#include <stdlib.h>
#include <ucontext.h>
static ucontext_t outer, inner;
static int shared;
static void run(void) { int fresh; shared = fresh; swapcontext(&inner, &outer); }
int main(void) {
    getcontext(&inner);
    inner.uc_stack.ss_sp = malloc(inner.uc_stack.ss_size = 1 << 16);
    inner.uc_link = &outer;
    makecontext(&inner, run, 0);
    shared = 1;
    swapcontext(&outer, &inner);
    if (shared) return 2; // REPORT
}
