#include <stdlib.h>
int main(void) {
    int fresh, value = 1, **list = malloc(sizeof *list);
    list[0] = &value;
    list = realloc(list, 1 << 20);
    *list[0] = fresh;
    if (value) return 2; // REPORT
}
