#include <stdlib.h>

int step(int);

int tidy(void) {
    int status = -1;
    char *a = malloc(1), *b = NULL;
    if (!a) goto out;
    if (!(b = malloc(2))) goto free_a;
    if (step(1)) goto free_b;
    status = 0;
free_b:
    free(b);
free_a:
    free(a);
out:
    return status;
}

int wrong_label(void) {
    char *a = malloc(1);
    char *b = malloc(2); // WARNING: on some paths
    if (step(2)) goto free_a;
    free(b);
free_a:
    free(a);
    return 0;
}
