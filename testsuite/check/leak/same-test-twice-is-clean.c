#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct options { int copy; unsigned flags; };
int verbose;
void report(const char *);

void by_parameter(int n) {
    char *p;
    if (n > 3) p = malloc(n);
    puts("between");
    if (n >= 4) free(p);
}

void by_member(const struct options *o) {
    char *p = NULL;
    if (o->copy) p = malloc(8);
    report("between");
    if (o->copy) free(p);
}

void by_bit(struct options *o) {
    char *p = NULL;
    if (o->flags & 4) p = malloc(8);
    o->flags |= 1;
    if (o->flags & 4) free(p);
}

void by_global(void) {
    char *p = NULL;
    if (verbose) p = malloc(8);
    report("between");
    if (verbose) free(p);
}

void by_two_variables(long a, long b) {
    char *p = NULL;
    if (a < b) p = malloc(8);
    if (b <= a) return;
    free(p);
}

void by_string(const char *mode) {
    char *p = NULL;
    if (strcmp(mode, "copy") == 0) p = strdup(mode);
    if (!strcmp(mode, "copy")) free(p);
}

void by_flag(int a, int b) {
    int owns = a && b > 2;
    char *p = owns ? malloc(4) : "text";
    if (a && b > 2) free(p);
}
