#include <stdio.h>

int first_byte(const char *path) {
    FILE *f = fopen(path, "r"); // WARNING: is not closed on some paths [file-leak]
    if (!f) return -1;
    int c = fgetc(f);
    if (c == EOF) return -1;
    fclose(f);
    return c;
}
