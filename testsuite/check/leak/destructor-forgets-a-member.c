#include <stdlib.h>
#include <string.h>

struct person { char *name, *city; };

static struct person *person_new(void) {
    struct person *p = calloc(1, sizeof *p);
    if (!p) abort();
    p->name = strdup("a");
    p->city = strdup("b"); // WARNING: never freed [leak]
    return p;
}

static void person_free(struct person *p) {
    free(p->name);
    free(p);
}

int main(void) { person_free(person_new()); }
