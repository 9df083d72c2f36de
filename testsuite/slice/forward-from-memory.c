// FLAGS: --query cell@7 --forward
static int read(int *from) {
    return *from;            // SLICE
}
int main(void) {
    int cell = 1, early = cell;
    cell = 2;                // SLICE
    int *alias = &cell;
    int seen = read(alias);  // SLICE
    *alias = 3;
    int late = cell;
    early += late;
    return seen + early;     // SLICE
}
