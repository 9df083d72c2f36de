#include <stdio.h>

static int parse(const char *text, int *out) {
    if (*text < '0' || *text > '9') return -1;
    *out = *text - '0';
    return 0;
}

int checked(const char *text) {
    int n;
    return parse(text, &n) ? 0 : n;
}

void unchecked(const char *text) {
    int n;
    parse(text, &n);
    printf("%d\n", n); // WARNING: the argument `n` is uninitialised
}
