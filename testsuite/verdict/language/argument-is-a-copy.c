// Defining the caller's struct during the call does not define the parameter.
struct big { long a[6]; };
static struct big *original;
__attribute__((noinline)) static int look(struct big copy) {
    original->a[1] = 1;
    if (copy.a[1]) return 2; // REPORT
    return 0;
}
int main(void) { struct big b; original = &b; return look(b); }
