// A copy through a buffer becomes one copy, which is still right when its ends overlap.
// EMIT: ir -O2 -fno-sanitize=memory
// CHECK: move16(
// CHECK-NOT: slot buffer
// STDOUT: aabcdefghijklmnoprst
#include <stdio.h>
#include <string.h>

static char text[] = "abcdefghijklmnopqrst";

__attribute__((noinline)) static void move16(char *to, const char *from) {
    char buffer[16];
    memcpy(buffer, from, sizeof buffer);
    memcpy(to, buffer, sizeof buffer);
}

int main(int argc, char **argv) {
    move16(text + argc, text + argc - 1);
    puts(text);
}
