#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

static void die(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(1);
}

int main(int argc, char **argv) {
    char *a = malloc(8), *b = malloc(8);
    if (!a || !b) return 1;
    if (argc > 3) die("too many");
    if (argc > 2) abort();
    assert(argv[0]);
    free(a);
    free(b);
}
