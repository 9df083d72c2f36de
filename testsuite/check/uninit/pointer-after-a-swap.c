static void swap(int **p, int **q) {
    int *t = *p;
    *p = *q;
    *q = t;
}

int main(void) {
    int set = 1, unset, *a = &unset, *b = &set;
    swap(&a, &b);
    if (*a == 0) return 1;
    if (*b == 0) return 2; // WARNING: [uninit]
}
