#include <stdio.h>
#include <stdlib.h>

static void clear(char **p) {
    free(*p);
    *p = NULL;
}

void nulled(void) {
    char *p = malloc(1);
    clear(&p);
    clear(&p);
}

void exclusive(char *p, int early) {
    if (early) free(p);
    puts("between");
    if (!early) free(p);
}

void renewed(int n) {
    char *p = malloc(1);
    while (n--) {
        free(p);
        p = malloc(1);
    }
    free(p);
}

void elements(char **all, int n) {
    for (int i = 0; i < n; i++) free(all[i]);
    free(all);
}
