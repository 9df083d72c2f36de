// The store defines one of two variables, and the other stays undefined.
int main(int argc, char **argv) {
    int a, b, *p = argc > 0 ? &a : &b;
    *p = 1;
    if (a != 1) return 2;
    if (b) return 3; // REPORT
}
