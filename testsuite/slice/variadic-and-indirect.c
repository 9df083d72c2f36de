// FLAGS: --query total@17
#include <stdarg.h>
static int first(int count, ...) {
    va_list list;
    va_start(list, count);
    int value = va_arg(list, int); // SLICE
    va_end(list);
    return value;                  // SLICE
}
static int negate(int n) { return -n; } // SLICE
static int never(int n) { return n + 1; }
int main(void) {
    int (*step)(int) = negate;
    int count = 1;
    int item = 5;                  // SLICE
    int got = first(count, item);  // SLICE
    int total = step(got);         // SLICE
    return total + never(1);
}
