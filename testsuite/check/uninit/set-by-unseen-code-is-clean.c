#include <setjmp.h>

struct request { int *out; };
void fill(int *), submit(struct request *);
jmp_buf recovery;

int direct(void) {
    int n;
    fill(&n);
    return n;
}

int indirect(void) {
    int n;
    struct request request = { &n };
    submit(&request);
    return n;
}

int jumped(void) {
    volatile int n;
    if (setjmp(recovery)) return n;
    n = 1;
    fill(0);
    return 0;
}
