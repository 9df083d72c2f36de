#include <stdio.h>

void log_to(const char *path) {
    FILE *f = fopen(path, "a");
    if (!f) return;
    fclose(f);
    fprintf(f, "late\n"); // WARNING: uses a file that has been closed
}
