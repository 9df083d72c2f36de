#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void *a, const void *b) { return *(int *)a - *(int *)b; }

void formatted(int n) {
    char *text;
    if (asprintf(&text, "%d", n) < 0) return; // WARNING: never freed
    puts(text);
}

void aligned(void) {
    void *p;
    if (posix_memalign(&p, 64, 64)) return;
    free(p);
}

void sorted(void) {
    int *all = calloc(8, sizeof *all); // WARNING: never freed
    if (all) qsort(all, 8, sizeof *all, by_value);
}

void split(const char *text) {
    char *copy = strdup(text); // WARNING: never freed
    for (char *word = strtok(copy, " "); word; word = strtok(NULL, " ")) puts(word);
}
