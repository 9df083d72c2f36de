// A load that leaves its loop takes the check of its address along, or it would fault first.
#include <stdlib.h>

int main(int argc, char **argv) {
    int **cell = malloc(sizeof *cell);
    int *step = *cell, total = 0;
    for (int i = 0; i < argc; i++)
        total += *step; // REPORT
    return total;
}
