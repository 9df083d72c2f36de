#include <dirent.h>
#include <sys/socket.h>
#include <unistd.h>

int listen_on(const struct sockaddr *address) {
    int s = socket(AF_INET, SOCK_STREAM, 0); // WARNING: on some paths
    if (s < 0 || bind(s, address, sizeof *address) < 0) return -1;
    return s;
}

int is_empty(const char *path) {
    DIR *folder = opendir(path); // WARNING: never closed
    return folder && !readdir(folder);
}

void half_a_pipe(void) {
    int ends[2];
    if (pipe(ends)) return; // WARNING: [file-leak]
    close(ends[0]);
}
