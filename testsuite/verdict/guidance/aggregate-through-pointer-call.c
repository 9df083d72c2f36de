// Shadows travel with an aggregate in registers, in both directions.
struct pair { int set, unset; };
static struct pair swap(struct pair p) { return (struct pair){p.unset, p.set}; }
static struct pair (*volatile through)(struct pair) = swap;
int main(void) {
    struct pair p;
    p.set = 1;
    p = through(p);
    if (p.unset != 1) return 2;
    if (p.set) return 3; // REPORT
}
