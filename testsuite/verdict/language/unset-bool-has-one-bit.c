int main(int argc, char **argv) {
    _Bool unset, off = argc > 5;
    int flags = unset | off << 1;
    if (flags & 2) return 2;
    if (flags & 1) return 3; // REPORT
}
