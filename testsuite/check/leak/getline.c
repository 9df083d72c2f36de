#include <stdio.h>
#include <stdlib.h>

void tidy(FILE *in) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, in) > 0) puts(line);
    free(line);
}

void untidy(FILE *in) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, in) > 0) puts(line); // WARNING: [leak]
}
