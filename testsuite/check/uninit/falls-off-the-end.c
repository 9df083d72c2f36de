static int find(int n) {
    if (n > 0) return n;
}

int user(int n) { return find(n) ? 1 : 2; } // WARNING: [uninit]
