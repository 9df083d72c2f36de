#define _GNU_SOURCE
#include "../support/shadow.h"
#include <math.h>
#include <stdarg.h>
#include <string.h>
// LINK: -lm
static int format(char *to, size_t size, const char *text, ...) {
    va_list list;
    va_start(list, text);
    return vsnprintf(to, size, text, list);
}
static int scan(const char *from, const char *text, ...) {
    va_list list;
    va_start(list, text);
    return vsscanf(from, text, list);
}
int main(void) {
    char *p = malloc(99), *part = malloc(8), *allocated;
    int count, a, b, c, d, e, f, unreached, exponent;
    part[0] = 'h', part[1] = 'i';
    snprintf(p, 99, "%d%d%d%d%d %.1f %.1Lf %.*s%n %.1s", 1, 2, 3, 4, 5, 0.5, 1.5L, 2, part, &count, part);
    REQUIRE(!strcmp(p, "12345 0.5 1.5 hi h") && count == 16); EXACTLY(p, 19);
    sprintf(p = malloc(99), "%3$.2s %2$.0f %1$d", 7, 8.0, part);
    REQUIRE(!strcmp(p, "hi 8 7")); EXACTLY(p, 7);
    REQUIRE(format(p = malloc(99), 4, "%g %.2s", 2.5, part) == 6); EXACTLY(p, 4);
    REQUIRE(asprintf(&allocated, "%c", 'x') == 1 && allocated[0] == 'x');

    REQUIRE(sscanf("1 2 3 4 5 6 x", "%d%d%d%d%d%d%n%d", &a, &b, &c, &d, &e, &f, &count, &unreached) == 6);
    REQUIRE(a + b + c + d + e + f == 21 && count == 11); UNDEFINED(&unreached);
    REQUIRE(scan("9 ab]c 3", "%*d %[]ab]%c %hhd", p = malloc(9), part + 2, part + 3) == 3);
    EXACTLY(p, 4); EXACTLY(part, 4);

    long double whole;
    REQUIRE(frexp(a * 8.0, &exponent) == 0.5 && exponent == 4 && modfl(a + 0.5L, &whole) == 0.5 && whole == 1);
}
