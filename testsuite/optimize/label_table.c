// A computed goto through a constant table switches on the opcode, and the table goes.
// EMIT: ir -O2 -fno-sanitize=memory
// CHECK: switch
// CHECK-NOT: labels.
// STDOUT: 10
#include <stdio.h>

__attribute__((noinline)) int execute(const unsigned char *code) {
    static const void *const labels[] = {&&stop, &&increment, &&twice, &&increment};
    int total = 0;
    goto *labels[*code++];
increment:
    total++;
    goto *labels[*code++];
twice:
    total *= 2;
    goto *labels[*code++];
stop:
    return total;
}

int main(void) {
    printf("%d\n", execute((const unsigned char[]){1, 3, 2, 1, 2, 0}));
}
