// A struct of variable size can be assigned. Any other copy gets an error, and never a wrong size.
#include <stdarg.h>

void take(int, ...);

void copies(int n, va_list list) {
    struct row { char cells[n]; } a, b;
    struct row make(void);
    a = b;
    take(n, a); // ERROR: a temporary copy of a struct or union of variable size
    a = make(); // ERROR: a temporary copy
    a = va_arg(list, struct row); // ERROR: a temporary copy
    a = n > 1 ? a : b; // ERROR: a temporary copy
    a = ({ b; }); // ERROR: a temporary copy
    union either { int number; char cells[n]; };
    (union either)n; // ERROR: a cast to a union of variable size
}

void by_value(int n, struct { char cells[n]; } row) {} // ERROR: a temporary copy
