// No return carries the callee's store to `target` back.
// FLAGS: -frefine-points-to
#include <setjmp.h>

static jmp_buf back;
static int *target;

__attribute__((noinline)) static void redirect(int *to) {
    target = to;
    longjmp(back, 1);
}

int main(void) {
    int set = 1, unset;
    target = &set;
    if (!setjmp(back))
        redirect(&unset);
    if (*target) // REPORT
        return 2;
}
