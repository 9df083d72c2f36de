#include <stdlib.h>
struct item { int key, weight; };

int after_a_long_loop(void) {
    struct item last;
    for (int i = 0; i < 5000; i++) last.key = i;
    if (last.key < 0) return 0;
    return last.weight; // WARNING: [uninit]
}

int in_an_array(int count) {
    struct item *all = malloc(count * sizeof *all);
    if (!all) return 0;
    for (int i = 0; i < count; i++) all[i].key = i;
    int sum = 0;
    for (int i = 0; i < count; i++)
        if (all[i].key > 0) sum++;
    for (int i = 0; i < count; i++)
        if (all[i].weight > 0) sum++; // WARNING: [uninit]
    free(all);
    return sum;
}
