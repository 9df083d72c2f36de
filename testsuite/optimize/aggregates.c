// A struct, a union and an array with constant indices all become values.
// EMIT: ir -O2
// CHECK: def i32 main(
// CHECK-NOT: slot
// STDOUT: 3 4 5 1065353216 6
#include <stdio.h>

struct point {
    int x, y;
    char tag;
};

static struct point moved(struct point p, int by) {
    p.x += by;
    p.y += by;
    return p;
}

int main(int argc, char **argv) {
    struct point p = moved((struct point){2, 3, 5}, argc);
    union {
        float number;
        unsigned bits;
    } pun = {.number = argc};
    int sums[4] = {0};
    for (int i = 1; i < 4; i++)
        sums[i] = sums[i - 1] + i * argc;
    printf("%d %d %d %u %d\n", p.x, p.y, p.tag, pun.bits, sums[3]);
}
