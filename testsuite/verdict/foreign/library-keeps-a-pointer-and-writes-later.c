// NO-INTERPRETER: watch
struct counts { long opened, closed, failed; };
void watch(struct counts *);
void work(void);
#ifdef FOREIGN
static struct counts *watched;
void watch(struct counts *counts) { watched = counts; }
void work(void) { watched->opened = 3, watched->closed = 0; }
#else
#include <stdio.h>
#include <stdlib.h>
int main(void) {
    struct counts *counts = malloc(sizeof *counts);
    watch(counts);
    work();
    if (counts->opened != 3 || counts->closed) return 2;
    if (counts->failed) puts("failed"); // REPORT
}
#endif
