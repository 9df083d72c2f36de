#include <stdlib.h>
int main(int argc, char **argv) {
    int *a = malloc(100 * sizeof *a), last = 0, total = 0;
    for (int i = 0; i < 100; i++) if (i % 10 != 3) a[i] = i;
    for (int i = 0; i < 100; i++) {
        if (i % 10 != 4) total += last;
        last = a[i] + 1;
    }
    return total == 4460 && last == 100 ? 0 : 2;
}
