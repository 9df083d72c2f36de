// NO-INTERPRETER: mmap
#include <string.h>
#include <sys/mman.h>

int main(void) {
    // movl $5, (%rdi); ret
    static const unsigned char bytes[] = { 0xc7, 0x07, 5, 0, 0, 0, 0xc3 };
    void *page = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(page, bytes, sizeof bytes);
    mprotect(page, 4096, PROT_READ | PROT_EXEC);
    int written, unset;
    ((void (*)(int *))page)(&written);
    if (written != 5) return 2;
    if (unset) return 3; // REPORT
}
