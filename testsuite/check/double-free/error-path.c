#include <stdlib.h>
#include <string.h>

int parse(const char *);

int load(const char *text) {
    char *copy = strdup(text);
    if (!copy) return -1;
    int status = parse(text);
    if (status < 0) free(copy);
    free(copy); // WARNING: [double-free]
    return status;
}
