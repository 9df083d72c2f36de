// FLAGS: --query got@17
void *calloc(unsigned long, unsigned long), free(void *);
struct pair { int left, right; };
static int scale = 3;          // SLICE
static int spare = 4;
static void set(int *to, int value) { // SLICE
    *to = value;               // SLICE
}
int main(void) {
    int cell = 1;
    set(&cell, scale);         // SLICE
    struct pair *pair = calloc(1, sizeof *pair);
    pair->left = cell;         // SLICE
    pair->right = spare;
    cell = 9;
    int other = pair->right;
    int got = pair->left;      // SLICE
    free(pair);
    return got + other + cell;
}
