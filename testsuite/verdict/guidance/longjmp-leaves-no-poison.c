#include <setjmp.h>
static jmp_buf out;
__attribute__((noinline)) static int sum(const int *p, int n) { int s = 0; while (n--) s += p[n]; return s; }
__attribute__((noinline)) static void half(void) { int a[64]; a[0] = 1; longjmp(out, sum(a, 1)); }
__attribute__((noinline)) static int whole(void) { int a[64] = {1, 2, 3}; return sum(a, 64); }
int main(void) {
    if (!setjmp(out)) half();
    return whole() == 6 ? 0 : 2;
}
