#include <stdlib.h>

struct buffer { char *bytes; size_t room; };

static void reserve(struct buffer *b, size_t room) {
    if (room <= b->room) return;
    if (!(b->bytes = realloc(b->bytes, b->room = room))) abort();
}

void append(struct buffer *b, size_t at) {
    char *end = b->bytes + at;
    reserve(b, at + 1);
    *end = 0; // WARNING: [use-after-free]
}
