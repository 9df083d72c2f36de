// The inner call overwrites its own `target`, and reads the outer call's.
// FLAGS: -frefine-points-to
static int nest(int **outer, int *to) {
    int set = 1, *target = to;
    if (!outer)
        return nest(&target, to);
    target = &set;
    if (**outer) // REPORT
        return 2;
    return 0;
}

int main(void) {
    int unset;
    return nest(0, &unset);
}
