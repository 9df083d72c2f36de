// EXIT: 134
// STDERR: stack overflow in alloca or a variable-length array
static volatile long size = 1L << 40;
static char *volatile escaped;

int main(void) {
    char huge[size];
    escaped = huge;
}
