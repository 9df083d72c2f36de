// FLAGS: -fsanitize-recover=memory
// Each object looks as if it were filled before it is read, and one element is not.
#include <stdlib.h>
#include <string.h>

static volatile int sink, five = 5;
static int *kept;

static void fill(int *cells, int count) {
    for (int i = 0; i < count; i++) cells[i] = i;
}

static void fill_if(int *cells, int count, int wanted) {
    if (!wanted) return;
    for (int i = 0; i < count; i++) cells[i] = i;
}

static void bounds(int n) {
    int late[50], early[50], even[50], broken[50], skipped[50];
    for (int i = 1; i < 50; i++) late[i] = i;
    if (late[n - 5]) sink++; // REPORT
    for (int i = 0; i < 49; i++) early[i] = i;
    if (early[n + 44]) sink++; // REPORT
    for (int i = 0; i < 50; i += 2) even[i] = i;
    if (even[n]) sink++; // REPORT
    for (int i = 0; i < 50; i++) {
        if (i == n) break;
        broken[i] = i;
    }
    if (broken[n]) sink++; // REPORT
    for (int i = 0; i < 50; i++) {
        if (i == n) continue;
        skipped[i] = i;
    }
    if (skipped[n]) sink++; // REPORT
}

static void sizes(int n) {
    int *longer = malloc((n + 1) * sizeof(int)), *wider = malloc(n * sizeof(long));
    for (int i = 0; i < n; i++) longer[i] = i;
    if (longer[n]) sink++; // REPORT
    for (int i = 0; i < n; i++) wider[i] = i;
    if (wider[n]) sink++; // REPORT
    int *bytes = malloc(n * sizeof(int));
    memset(bytes, 0, n);
    if (bytes[n - 1]) sink++; // REPORT
    int *last = malloc(n * sizeof(int));
    for (int i = 0; i + 1 < n; i++) last[i] = i;
    if (last[n - 1]) sink++; // REPORT
}

static void elements(int n) {
    struct { int key, value; } pairs[40];
    for (int i = 0; i < 40; i++) pairs[i].key = i;
    if (pairs[n].value) sink++; // REPORT
    int grid[30][30];
    for (int i = 0; i < 30; i++)
        for (int j = 0; j < i; j++) grid[i][j] = j;
    if (grid[n][n]) sink++; // REPORT
    int unset[50], copied[50];
    unset[0] = 1;
    for (int i = 0; i < 50; i++) copied[i] = unset[i];
    if (copied[n]) sink++; // REPORT
}

static void callees(int n) {
    int some[50], none[50], offset[50];
    fill(some, 49);
    if (some[n + 44]) sink++; // REPORT
    fill_if(none, 50, n - 5);
    if (none[n]) sink++; // REPORT
    fill(offset + 1, 49);
    if (offset[n - 5]) sink++; // REPORT
}

static void order(int n) {
    int ahead[50];
    for (int i = 0; i < 50; i++) {
        if (i == 0 && ahead[n]) sink++; // REPORT
        ahead[i] = i;
    }
    for (int round = 0; round < n - 3; round++) {
        int again[50];
        if (round && kept[n]) sink++; // REPORT
        fill(again, 50);
        kept = again;
    }
}

static void older_objects(int n) {
    int *previous = 0;
    for (int round = 0; round < n - 3; round++) {
        int *cells = malloc(n * sizeof(int)), unset[2];
        if (previous && previous[n - 1]) sink++; // REPORT
        fill(cells, n);
        cells[n - 1] = unset[n - 5];
        previous = cells;
    }
}

int main(void) {
    bounds(five);
    sizes(five);
    elements(five);
    callees(five);
    order(five);
    older_objects(five);
}
