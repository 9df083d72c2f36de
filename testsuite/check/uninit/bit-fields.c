struct flags { unsigned a : 1, b : 3, c : 4; };

int set_ones(int n) {
    struct flags f;
    f.a = 1;
    f.b = n;
    return f.a + f.b;
}

int unset_one(void) {
    struct flags f;
    f.a = 1;
    return f.c ? 1 : 2; // WARNING: [uninit]
}
