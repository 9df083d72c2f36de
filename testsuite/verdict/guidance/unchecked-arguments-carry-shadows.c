// FLAGS: -fno-sanitize-memory-param-retval
__attribute__((noinline)) static long pick(int first, long a, long b) { return first ? a : b; }
static long (*volatile through)(int, long, long) = pick;
int main(void) {
    long fresh;
    if (pick(1, 5, fresh) != 5 || through(0, fresh, 6) != 6) return 2;
    if (through(0, 5, fresh)) return 3; // REPORT
}
