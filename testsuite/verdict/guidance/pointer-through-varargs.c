#include <stdarg.h>
static void spoil(int n, ...) {
    va_list ap;
    int fresh;
    va_start(ap, n);
    *va_arg(ap, int *) = fresh;
    va_end(ap);
}
int main(void) {
    int value = 1;
    spoil(1, &value);
    if (value) return 2; // REPORT
}
