// The callee never returns, and what it stored is seen all the same.
#include <setjmp.h>
static jmp_buf out;
static int shared = 1;
static void leave(void) { int fresh; shared = fresh; longjmp(out, 1); }
int main(void) {
    if (!setjmp(out)) leave();
    if (shared) return 2; // REPORT
}
