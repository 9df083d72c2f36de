// FLAGS: -w
__attribute__((noinline)) static int sign(int x) { if (x) return x < 0 ? -1 : 1; }
int main(int argc, char **argv) {
    sign(argc - 1);
    if (sign(argc) != 1) return 2;
    if (sign(argc - 1)) return 3; // REPORT
}
