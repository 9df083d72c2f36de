#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

void stream(const char *path) {
    FILE *f = fopen(path, "r");
    if (!f) return;
    fclose(f);
    fclose(f); // WARNING: closes a file that is already closed [double-free]
}

void descriptor(const char *path) {
    int fd = open(path, O_RDONLY);
    if (fd < 0) return;
    close(fd);
    close(fd); // WARNING: [double-free]
}
