// The members on either side of a variable-length one keep shadows of their own, also in a copy.
static int last_of(int n, int set_last) {
    struct { int first; char cells[n]; int middle, last; } a, b;
    a.first = a.middle = 1;
    for (int i = 0; i < n; i++) a.cells[i] = 1;
    if (set_last) a.last = 1;
    b = a;
    if (b.first + b.cells[n - 1] + b.middle != 3) return 0;
    if (b.last) return 1; // REPORT
    return 0;
}

int main(void) {
    if (!last_of(5, 1)) return 2;
    return last_of(9, 0) + 2;
}
