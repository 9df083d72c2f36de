int puts(const char *);
#define TEST(bit) if (flags & 1 << bit) puts(#bit)

int never_set(int flags) {
    int total;
    TEST(0); TEST(1); TEST(2); TEST(3); TEST(4); TEST(5); TEST(6); TEST(7); TEST(8); TEST(9);
    return total + 1; // WARNING: [uninit]
}

int set_on_one_path(int flags, int wanted) {
    int total;
    TEST(0); TEST(1); TEST(2); TEST(3); TEST(4);
    if (wanted) total = 1;
    return total + 1; // WARNING: [uninit]
}
