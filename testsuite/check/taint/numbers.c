#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int table[16];

int unchecked(void) {
    int i;
    if (scanf("%d", &i) != 1) return 0;
    return table[i]; // WARNING: an untrusted number with no upper bound as an index
}

int checked(int length) {
    int i = atoi(getenv("I")), j = atoi(getenv("J"));
    if (i < 0 || i >= 16 || j >= length) return 0;
    return table[i] + table[j] + table[atoi(getenv("K")) & 15];
}

void copied(int socket, const char *from) {
    char to[64];
    unsigned length;
    if (read(socket, &length, sizeof length) != sizeof length) return;
    memcpy(to, from, length); // WARNING: as a size
}

void allocated(void) {
    int n = atoi(getenv("N"));
    char *p = malloc(n + 1);
    if (!p) return;
    memset(p, 0, n);
    p[n] = 0;
    free(p);
}
