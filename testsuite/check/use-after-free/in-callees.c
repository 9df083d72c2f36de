// SHOWS: calls `finish`
// SHOWS: freed by `free(s)`
// SHOWS: calls `id_of`
#include <stdlib.h>

struct session { int id; };

static void finish(struct session *s) { free(s); }
static int id_of(const struct session *s) { return s->id; } // WARNING: [use-after-free]

int main(void) {
    struct session *s = calloc(1, sizeof *s);
    if (!s) return 1;
    finish(s);
    return id_of(s);
}
