// EMIT: plan -O0
// CHECK-NOT: ⊥-Check
// EMIT: plan -O2
// CHECK-NOT: ⊥-Check
// EMIT: plan -O2 -fguidance=opt2
// CHECK: ⊥-Check
#include <stdlib.h>
#include <string.h>

static volatile int sink, five = 5;

struct pair {
    int key, value;
};

static void fill(int *cells, int count) {
    for (int i = 0; i < count; i++) cells[i] = i;
}

static void set_pair(struct pair *pair, int key) {
    pair->key = key;
    pair->value = -key;
}

static void on_the_stack(int n) {
    int grid[40][30], given[50], varying[n];
    struct pair pairs[60];
    for (int i = 0; i < 40; i++)
        for (size_t j = 0; j <= 29; j++) grid[i][j] = i + j;
    fill(given, 50);
    for (int i = 0; i < n; i++) varying[i] = i;
    for (int i = 0; i != 60; i++) set_pair(&pairs[i], i);
    if (grid[n][n] && given[n] && varying[n - 1] && pairs[n].value) sink++;
}

static void on_the_heap(int n) {
    for (int round = 0; round < n; round++) {
        int *cells = malloc(n * sizeof *cells);
        char *text = malloc(n);
        if (!cells || !text) return;
        fill(cells, n);
        memset(text, 'x', n);
        if (cells[round] && text[round]) sink++;
        free(cells);
        free(text);
    }
}

int main(void) {
    on_the_stack(five);
    on_the_heap(five);
}
