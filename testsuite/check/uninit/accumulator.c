int sum(const int *all, int n) {
    int total;
    for (int i = 0; i < n; i++) total += all[i];
    return total; // WARNING: [uninit]
}

double mean(void) {
    double total;
    for (int i = 0; i < 1000; i++) total += i;
    return total / 1000; // WARNING: [uninit]
}
