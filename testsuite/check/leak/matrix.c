#include <stdlib.h>

int **matrix(int rows, int columns) {
    int **m = malloc(rows * sizeof *m);
    if (!m) return NULL;
    for (int i = 0; i < rows; i++) {
        if ((m[i] = calloc(columns, sizeof **m))) continue;
        while (i--) free(m[i]);
        free(m);
        return NULL;
    }
    return m;
}

void tidy(int rows) {
    int **m = matrix(rows, 3);
    if (!m) return;
    for (int i = 0; i < rows; i++) free(m[i]);
    free(m);
}

void forgets_the_rows(void) {
    char **m = malloc(3 * sizeof *m);
    if (!m) return;
    for (int i = 0; i < 3; i++) m[i] = malloc(8); // WARNING: never freed
    free(m);
}

void forgets_any_number_of_rows(int rows) {
    char **m = malloc(rows * sizeof *m);
    if (!m) return;
    for (int i = 0; i < rows; i++) m[i] = malloc(8); // WARNING: [leak]
    free(m);
}
