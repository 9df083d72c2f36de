#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *name = malloc(16); // WARNING: the memory from `malloc(16)` is never freed [leak]
    if (!name) return 1;
    strcpy(name, "usher");
    puts(name);
    return 0;
}
