#include <stdlib.h>

struct object { int references, value; };

static void put(struct object *o) {
    if (--o->references == 0) free(o);
}

int borrowed(struct object *o) {
    o->references++;
    put(o);
    return o->value;
}

int unknown_count(struct object *o) {
    put(o);
    return o->value;
}

int last_reference(void) {
    struct object *o = malloc(sizeof *o);
    if (!o) return 0;
    *o = (struct object){ 1, 7 };
    put(o);
    return o->value; // WARNING: [use-after-free]
}
