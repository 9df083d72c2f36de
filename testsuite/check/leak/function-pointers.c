#include <stdlib.h>

struct allocator { void *(*get)(size_t); void (*put)(void *); };
static void keep(void *p) { (void)p; }
static const struct allocator real = { malloc, free };

static void with(void (*action)(void *), void *p) { action(p); }

int main(void) {
    real.put(real.get(1));
    with(free, malloc(2));
    with(keep, malloc(3)); // WARNING: `malloc(3)` is never freed
}
