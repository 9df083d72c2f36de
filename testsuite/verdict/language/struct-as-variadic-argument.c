// Each struct keeps its own definedness, in registers or on the stack, however often it is read.
#include <stdarg.h>
struct small { int set, maybe; };
struct large { double set[4], maybe; };
static int read_all(va_list ap, int thorough) {
    struct small whole = va_arg(ap, struct small);
    if (!whole.set || whole.maybe || va_arg(ap, int) != 7) return 2;
    struct small half = va_arg(ap, struct small);
    struct large most = va_arg(ap, struct large);
    if (!half.set || most.set[3] != 4) return 3;
    if (thorough && half.maybe) return 4; // REPORT
    return 0;
}
static int read_twice(int n, ...) {
    va_list ap, again;
    va_start(ap, n);
    va_copy(again, ap);
    int result = read_all(ap, 0) ? 5 : read_all(again, 1);
    va_end(again);
    va_end(ap);
    return result;
}
int main(void) {
    struct small whole = {1, 0}, half;
    struct large most;
    half.set = 1;
    most.set[3] = 4;
    return read_twice(4, whole, 7, half, most);
}
