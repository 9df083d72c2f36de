// What the library wrote to one block does not define the next block at that address.
// NO-INTERPRETER: set
#include <stdlib.h>
#ifdef FOREIGN
void set(int *p) { *p = 1; }
#else
void set(int *p);
int main(void) {
    for (int i = 0; i < 2; i++) {
        int *p = malloc(sizeof *p);
        if (i == 0) set(p);
        if (*p != 1) return 2; // REPORT
        free(p);
    }
}
#endif
