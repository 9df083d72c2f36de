// FLAGS: --query seed@9 --forward support/stash.c
// SHOWS: support/stash.c:3: void stash(int value) { kept = value; }
int printf(const char *, ...);
void stash(int), *malloc(unsigned long);
int fetch(void);
static int same(int n) { return n; } // SLICE
int main(void) {
    int other = same(1);
    int seed = 42;          // SLICE
    int next = same(seed);  // SLICE
    if (next > 3)           // SLICE
        other++;
    stash(next);            // SLICE
    seed = 0;
    printf("%d\n", seed + other);
    char *block = malloc(fetch()); // SLICE
    return block == 0;
}
