// FLAGS: --query number@13
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
    char line[32];
    char copy[32];
    char other[32];
    fgets(line, sizeof line, stdin); // SLICE
    strcpy(other, "7");
    strcpy(copy, line);              // SLICE
    puts(line);
    int number = atoi(copy);         // SLICE
    return number + atoi(other);
}
