#include <stdlib.h>

static int consume(char *p, int size) {
    if (size < 0) {
        free(p);
        return -1;
    }
    return 0;
}

void careful(int size) {
    char *p = malloc(1);
    if (consume(p, size) == 0) free(p);
}

void careless(int size) {
    char *p = malloc(1);
    consume(p, size);
    free(p); // WARNING: [double-free]
}
