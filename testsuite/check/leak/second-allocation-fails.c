#include <stdlib.h>
#include <string.h>

struct pair { char *key; };

struct pair *pair_new(const char *key) {
    struct pair *pair = malloc(sizeof *pair); // WARNING: on some paths [leak]
    if (!pair) return NULL;
    pair->key = strdup(key);
    if (!pair->key) return NULL;
    return pair;
}
