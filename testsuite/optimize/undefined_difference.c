// `x - x` is not zero for an undefined `x`, and the report outlives the inlining of its use.
static int is_zero(int difference) {
    return difference == 0;
}

int main(void) {
    int x;
    return !is_zero(x - x); // REPORT
}
