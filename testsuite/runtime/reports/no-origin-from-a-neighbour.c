// FLAGS: -fsanitize-memory-track-origins=1
#include <string.h>
volatile size_t size = 5;
int main(void) {
    char left[8], right[8], mixed[8], shifted[8];
    mixed[1] = left[0];
    mixed[2] = right[0];
    memcpy(shifted + 1, mixed, size);
    if (shifted[2]) return 2; // REPORT
}
// STDERR: created by an allocation of 'left' in the stack frame of function 'main'
// STDERR-NOT: 'right'
// STDERR-NOT: 'mixed'
