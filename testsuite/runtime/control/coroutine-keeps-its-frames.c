#include <stdlib.h>
#include <ucontext.h>
static ucontext_t outer, inner;
static void body(void) {
    int set[1], unset[1];
    set[0] = 1;
    swapcontext(&inner, &outer);
    if (!set[0]) exit(2);
    if (unset[0]) exit(3); // REPORT
}
int main(void) {
    char stack[1 << 16];
    getcontext(&inner);
    inner.uc_stack.ss_sp = stack, inner.uc_stack.ss_size = sizeof stack, inner.uc_link = &outer;
    makecontext(&inner, body, 0);
    swapcontext(&outer, &inner);
    swapcontext(&outer, &inner);
}
