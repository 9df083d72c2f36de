#include <stdlib.h>

static int make(char **out) {
    *out = malloc(8); // WARNING: on some paths
    return *out ? 0 : -1;
}

int tidy(void) {
    char *p;
    if (make(&p) < 0) return -1;
    free(p);
    return 0;
}

int untidy(int early) {
    char *p;
    if (make(&p) < 0 || early) return -1;
    free(p);
    return 0;
}
