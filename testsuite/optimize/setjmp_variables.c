// What is stored after `setjmp` is still there when it returns again.
// STDOUT: 1 2
#include <setjmp.h>
#include <stdio.h>

static jmp_buf again;

int main(int argc, char **argv) {
    int before = argc, after = 0;
    if (setjmp(again) == 0) {
        after = 2;
        longjmp(again, 1);
    }
    printf("%d %d\n", before, after);
}
