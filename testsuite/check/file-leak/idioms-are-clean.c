#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

struct log { int fd; };

void standard_input(const char *path) {
    FILE *f = path ? fopen(path, "r") : stdin;
    if (!f) return;
    fgetc(f);
    if (f != stdin) fclose(f);
}

FILE *adopted(const char *path) {
    int fd = open(path, O_RDONLY);
    if (fd < 0) return NULL;
    FILE *f = fdopen(fd, "r");
    if (!f) close(fd);
    return f;
}

int stored(struct log *log) { return (log->fd = open("log", O_WRONLY)) < 0; }
long widened(void) { return open("log", O_WRONLY); }

void redirected(void) {
    int fd = open("log", O_WRONLY);
    dup2(fd, 1);
    if (fd > 2) close(fd);
}

void piped(void) {
    int ends[2];
    if (pipe(ends) == -1) return;
    close(ends[0]);
    close(ends[1]);
}
