#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void each(int n) {
    char *line = NULL;
    for (int i = 0; i < n; i++) {
        line = malloc(80); // WARNING: on some paths
    }
    free(line);
}

void skipping(char **words, int n) {
    for (int i = 0; i < n; i++) {
        char *copy = strdup(words[i]); // WARNING: on some paths
        if (!copy || copy[0] == '#') continue;
        puts(copy);
        free(copy);
    }
}

void forever(void) {
    for (;;) puts(strdup("again")); // WARNING: never freed
}
