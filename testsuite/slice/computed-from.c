// FLAGS: --query result@13
int printf(const char *, ...);
int main(int argc, char **argv) { // SLICE
    int base = 1;
    int other = 2;
    base = 10;                     // SLICE
    int sum = 0;                   // SLICE
    for (int i = 0; i < other; i++)
        sum += base;               // SLICE
    int unrelated = other * 3;
    int is_many = argc > 2;        // SLICE
    int result = is_many ? sum : 7; // SLICE
    printf("%d %d\n", result, unrelated); // SLICE
    result = 0;
    return result;
}
