// The wrapper makes two objects a call, so a store through its result is no semi-strong update.
#include <stdlib.h>
static int *spare;
__attribute__((noinline)) static int *make(void) {
    int *p = NULL;
    for (int i = 0; i < 2; i++) spare = p, p = malloc(sizeof *p);
    return p;
}
int main(void) {
    int *p = make();
    *p = 1;
    if (*p != 1) return 2;
    if (*spare) return 3; // REPORT
}
