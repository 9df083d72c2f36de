#include <stdlib.h>

void dispatch(int kind) {
    char *p = malloc(1); // WARNING: on some paths
    switch (kind) {
    case 0:
    case 1: free(p); break;
    case 2: return;
    default: free(p);
    }
}

void switched_twice(int kind) {
    char *p = NULL;
    switch (kind) {
    case 3: p = malloc(1);
    }
    if (kind == 3) free(p);
}
