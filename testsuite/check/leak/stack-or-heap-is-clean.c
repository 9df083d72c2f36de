#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void print(const char *text, size_t length) {
    char small[64], *buffer = length < sizeof small ? small : malloc(length + 1);
    if (!buffer) return;
    memcpy(buffer, text, length);
    buffer[length] = 0;
    puts(buffer);
    if (buffer != small) free(buffer);
}
