#include <stdlib.h>

struct person { char *name; };

void person_free(struct person *p) {
    free(p);
    free(p->name); // WARNING: `p->name` reads memory that has been freed
}
