// A stored value is used again across a store to another member, and across a call that only reads.
// EMIT: ir -O2
// CHECK: ret 7;
#include <string.h>

struct state {
    int count;
    char text[8];
    unsigned long length;
};

int count_after(struct state *state, int at, const char *name) {
    state->count = 7;
    state->text[at] = 'x';
    state->length = strlen(name);
    return state->count;
}
