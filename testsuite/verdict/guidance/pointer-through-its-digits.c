#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    int fresh, value = 1, other, *p = &other;
    char digits[32];
    sprintf(digits, "%p", (void *)&value);
    if (argc) p = (int *)strtoul(digits, NULL, 16);
    *p = fresh;
    if (value) return 2; // REPORT
}
