#include <stdio.h>

int first_byte(const char *name) {
    FILE *file = fopen(name, "r");
    if (!file || !(file = freopen(name, "rb", file))) return -1;
    int byte = getc(file);
    fclose(file);
    return byte;
}
