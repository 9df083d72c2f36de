int main(void) {
    int fresh, value = 1;
    union { int *pointer; double number; } in = {&value}, out;
    volatile double kept = in.number;
    out.number = kept;
    *out.pointer = fresh;
    if (value) return 2; // REPORT
}
