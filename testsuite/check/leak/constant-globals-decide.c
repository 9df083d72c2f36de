#include <stdlib.h>

static int always = 1, never;
static int yes(void) { return 1; }

void decided(void) {
    char *p = malloc(1);
    if (never) return;
    if (always && yes()) free(p);
}

void decided_badly(void) {
    char *p = malloc(1); // WARNING: never freed
    if (never) free(p);
}
