/* The debugger's subject. A breakpoint is set on each line that has a mark. */
#include <stdlib.h>

enum kind { ROUND, SQUARE = 4 };

typedef struct shape {
    enum kind kind;
    unsigned filled : 1;
    int tilt : 5;
    union { double radius; long side; };
    const char *name;
    struct shape *next;
} shape;

int table[2][2] = {{1, 2}, {3, 4}};
static _Thread_local short per_thread = -3;
volatile long sink;

static inline void record(long value) {
    sink = value; // INLINED
}

__attribute__((noinline)) static long area(shape copy, float scale, long double offset) {
    static int calls = 40;
    _Alignas(64) char aligned[3] = "hi";
    int level = 1;
    calls++;
    for (int turn = 0; turn < 2; turn++) {
        int level = 2;
        sink = level + turn + aligned[0]; // INNER
    }
    record(copy.side * scale + offset + level + per_thread + calls); // OUTER
    return copy.side * copy.side;
}

__attribute__((noinline)) static int compare(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right; // CALLBACK
}

int main(void) {
    shape last = {ROUND, 0, 0, {.radius = 0.5}, "disc", NULL};
    shape first = {SQUARE, 1, -7, {.side = 6}, "tile", &last};
    long result = area(first, 1.5f, 2.25L); // CALL
    qsort(table, 4, sizeof(int), compare); // SORT
    return result != 36;
}
