#include <stdlib.h>
int main(int argc, char **argv) {
    int *small = malloc(4);
    int *large = malloc(400);
    int *volatile chosen = argc > 1 ? large : small;
    if (*chosen) abort(); // REPORT
}
// STDERR: allocated here; the value may come from this
// STDERR: allocated here; the value may come from this
