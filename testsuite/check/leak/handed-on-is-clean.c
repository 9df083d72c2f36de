#include <stdlib.h>
#include <string.h>

struct holder { char *text; };
static char *global;
void unknown(void *);

char *returned(void) { return malloc(1); }
char *returned_inside(void) { return (char *)malloc(32) + 16; }
void to_global(void) { global = malloc(1); }
void to_member(struct holder *h) { h->text = malloc(1); }
void to_parameter(char **out) { *out = malloc(1); }
void to_element(char **all, int i) { all[i] = malloc(1); }
void to_unknown(void) { unknown(malloc(1)); }
struct holder by_value(void) { return (struct holder){ malloc(1) }; }
void *aligned(void) { return (void *)(((unsigned long)malloc(80) + 15) & ~15ul); }
void copied(struct holder *to) {
    struct holder h = { malloc(1) };
    memcpy(to, &h, sizeof h);
}
