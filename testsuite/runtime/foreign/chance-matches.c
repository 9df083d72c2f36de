// No written byte may stay undefined because it happens to equal the pattern.
#include <string.h>
#ifdef FOREIGN
void noise(unsigned char *to, int size) {
    static unsigned long state = 1;
    while (size--) *to++ = (state = state * 6364136223846793005 + 1442695040888963407) >> 56;
}
void set_int(int *to, int value) { *to = value; }
void set_all(char *to, int value, int size) { memset(to, value, size); }
#else
#include "../support/shadow.h"
void noise(unsigned char *to, int size), set_int(int *to, int value), set_all(char *to, int value, int size);
volatile int sink;
int main(void) {
    for (int round = 0; round < 3000; round++) {
        unsigned char digest[48], moved[49];
        noise(digest + 8, 32);
        if (round % 2) memcpy(moved + 1, digest, 48);
        unsigned char *read = round % 2 ? moved + 1 : digest;
        for (int i = 8; i < 40; i++) if (read[i]) sink++;
        UNDEFINED(read + 44);
    }
    for (int value = 0; value < 0x10000; value += 0x101) {
        int numbers[5];
        char filled[200];
        set_int(numbers + 1, value), set_int(numbers + 2, value & 0xff);
        REQUIRE(numbers[1] == value && numbers[2] == (value & 0xff));
        set_all(filled, value, 100);
        for (int i = 2; i < 98; i++) REQUIRE(filled[i] == (char)value);
    }
}
#endif
