static void set(int *p) { *p = 1; }
static void leave(int *p) {}
static void (*volatile actions[])(int *) = {set, leave};
int main(int argc, char **argv) {
    int a, b;
    actions[argc - 1](&a);
    actions[argc](&b);
    if (a != 1) return 2;
    if (b) return 3; // REPORT
}
