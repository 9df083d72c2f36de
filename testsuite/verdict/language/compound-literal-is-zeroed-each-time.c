struct pair { int a, b; };
int main(void) {
    int fresh;
    for (int i = 0; i < 2; i++) {
        struct pair *p = &(struct pair){.a = 1};
        if (p->b) return 2;
        p->b = fresh;
    }
}
