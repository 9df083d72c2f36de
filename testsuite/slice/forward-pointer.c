// FLAGS: --query block@6 --forward
void *malloc(unsigned long), free(void *);
struct holder { int *item; };
int main(void) {
    int *spare = malloc(4);
    int *block = malloc(4);       // SLICE
    *block = 1;                   // SLICE
    struct holder one, two;
    one.item = block;             // SLICE
    two = one;                    // SLICE
    free(spare);
    free(two.item);               // SLICE
}
