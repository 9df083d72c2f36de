#include <stdio.h>
#include <stdlib.h>

int read_it(void) {
    int *p = calloc(1, sizeof *p);
    if (!p) return 0;
    free(p);
    return *p; // WARNING: `*p` reads memory that has been freed [use-after-free]
}

void write_it(int *p, int i) {
    free(p);
    p[i] = 1; // WARNING: `p[i]` writes memory
}

void print_it(char *p) {
    free(p);
    printf("%p\n", (void *)p);
    printf("%s\n", p); // WARNING: [use-after-free]
}

char *return_it(char *p) {
    free(p);
    return p; // WARNING: [use-after-free]
}
