#include <fcntl.h>
#include <unistd.h>

int copy(const char *from, const char *to) {
    int in = open(from, O_RDONLY); // WARNING: on some paths [file-leak]
    if (in < 0) return -1;
    int out = open(to, O_WRONLY);
    if (out == -1) return -1;
    char block[512];
    for (long n; (n = read(in, block, sizeof block)) > 0;) write(out, block, n);
    close(in);
    return close(out);
}
