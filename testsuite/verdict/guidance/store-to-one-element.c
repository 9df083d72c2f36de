// A store to one element of an array is no strong update.
int main(int argc, char **argv) {
    int a[4];
    a[argc] = 1;
    if (a[argc] != 1) return 2;
    if (a[argc + 1]) return 3; // REPORT
}
