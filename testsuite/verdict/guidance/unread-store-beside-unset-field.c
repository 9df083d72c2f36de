// An import with no model makes the runtime look for unseen writes. The store to `count` is our
// own, so it must not make `flags`, which lies next to it, look written.
void remque(void *);

struct entry {
    unsigned count;
    unsigned short flags;
};

volatile int never, chosen = 1;

__attribute__((noinline)) static int has_flags(struct entry *entry) {
    entry->count = 0x9abcdef1;
    if (entry->flags) // REPORT
        return 1;
    return 0;
}

int main(void) {
    struct entry entries[2];
    if (never)
        remque(0);
    return has_flags(&entries[chosen]);
}
