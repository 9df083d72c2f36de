// FLAGS: --query got@16
struct pair { int left, right; };
static struct pair make(int left, int right) { // SLICE
    struct pair pair;
    pair.left = left;                     // SLICE
    pair.right = right;
    return pair;                          // SLICE
}
static int left_of(struct pair pair) {    // SLICE
    return pair.left;                     // SLICE
}
int main(void) {
    int wanted = 1;                       // SLICE
    int other = 2;
    struct pair pair = make(wanted, other); // SLICE
    int got = left_of(pair);              // SLICE
    return got + pair.right;
}
