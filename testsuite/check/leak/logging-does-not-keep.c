#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void say(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vfprintf(stderr, format, list);
    va_end(list);
}

static void free_all(int count, ...) {
    va_list list;
    va_start(list, count);
    while (count--) free(va_arg(list, void *));
    va_end(list);
}

int main(void) {
    say("%s\n", strdup("lost")); // WARNING: never freed
    free_all(2, malloc(1), malloc(2));
}
