#include <unistd.h>
static void send_all(const char *bytes) {
    write(1, bytes, 8); // REPORT
}
int main(void) {
    char bytes[8];
    bytes[0] = bytes[1] = bytes[5] = 0;
    send_all(bytes);
}
// STDERR: ==WARNING: MemorySanitizer: use-of-uninitialized-value
// STDERR: in write (
// STDERR: in send_all
// STDERR: in main
// STDERR:   3 |     write(1, bytes, 8);
// STDERR: ^ `write` reads 8 bytes, and bytes 2 to 4 were never set
// STDERR: SUMMARY: MemorySanitizer: use-of-uninitialized-value
