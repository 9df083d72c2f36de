// Types say nothing about overlap, and a loop's store may change what its load sees.
// STDOUT: 0 15
#include <stdio.h>

__attribute__((noinline)) int reread(int *number, float *same) {
    *number = 1;
    *same = 0;
    return *number;
}

__attribute__((noinline)) int sum(const int *step, int *counter, int rounds) {
    int total = 0;
    do {
        total += *step;
        ++*counter;
    } while (--rounds);
    return total;
}

int main(void) {
    int cell, counter = 1;
    printf("%d %d\n", reread(&cell, (float *)&cell), sum(&counter, &counter, 5));
}
