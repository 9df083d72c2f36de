// FLAGS: -fsanitize-recover=memory
struct record { int id; char flag, kind; short spare; const char *name; unsigned hash, count, sum; };
#ifdef FOREIGN
void fill(struct record *r) { r->id = 1000, r->kind = 'k', r->name = "x", r->hash = r->sum = 0xdeadbeef; }
#else
void fill(struct record *r);
volatile int sink;
int main(void) {
    struct record r;
    fill(&r);
    if (r.id != 1000 || r.kind != 'k' || *r.name != 'x' || r.hash != r.sum) return 2;
    if (r.flag) sink++; // REPORT
    if (r.spare == 7) sink++; // REPORT
    if (r.count == 7) sink++; // REPORT
}
#endif
