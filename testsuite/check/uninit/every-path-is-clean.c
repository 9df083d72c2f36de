#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

int sign(int n) {
    int result;
    if (n > 0) result = 1;
    if (n < 0) result = -1;
    if (n == 0) result = 0;
    return result;
}

int flagged(int n) {
    int value, is_set = 0;
    if (n % 3) value = n, is_set = 1;
    return is_set ? value : 0;
}

int by_remainder(unsigned n) {
    int value;
    switch (n & 1) {
    case 0: value = 1; break;
    case 1: value = 2; break;
    }
    return value;
}

int by_libc(const char *text) {
    int n;
    char *end, word[16];
    struct stat status;
    strtol(text, &end, 10);
    if (sscanf(text, "%d %15s", &n, word) != 2 || stat(word, &status)) return 0;
    return n + *end + status.st_size;
}
