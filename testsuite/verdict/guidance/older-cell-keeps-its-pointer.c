// One call makes both cells, so the store to the newer leaves the older as it was.
// FLAGS: -frefine-points-to
#include <stdlib.h>

__attribute__((noinline)) static void create(int ***cell) { *cell = malloc(sizeof **cell); }

int main(int count, char **words) {
    int set = 1, unset, **older = 0, **newer = 0;
    for (int i = 0; i <= count; i++) {
        older = newer;
        create(&newer);
        *newer = &unset;
    }
    *newer = &set;
    if (**older) // REPORT
        return 2;
}
