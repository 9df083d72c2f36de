// FLAGS: --query second@14
static int twice(int n) { // SLICE
    return 2 * n;         // SLICE
}
static int seven(void) {
    return 7;             // SLICE
}
int main(void) {
    int a = 1;
    int b = seven();      // SLICE
    int first = twice(a);
    int second = twice(b); // SLICE
    first += twice(3);
    return first + second; // SLICE
}
