// SHOWS: allocated by
// SHOWS: freed by `free(p)`
// SHOWS: freed again here
#include <stdlib.h>

int main(void) {
    char *p = malloc(8), *alias = p;
    free(p);
    free(alias); // WARNING: `free(alias)` frees memory that is already freed [double-free]
}
