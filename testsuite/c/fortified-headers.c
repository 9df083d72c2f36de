// glibc's fortifying wrappers and its transparent unions compile and work.
// FLAGS: -D_FORTIFY_SOURCE=2 -D_GNU_SOURCE -w
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <netinet/in.h>
#include <sys/select.h>
#include <unistd.h>
#include "support/expect.h"

int main(void) {
    char text[16], copy[16];
    EXPECT(snprintf(text, sizeof text, "%d-%s", 12, "ab") == 5);
    EXPECT(strcmp(strcat(strcpy(copy, text), "!"), "12-ab!") == 0);
    int file = open("/dev/zero", O_RDONLY);
    EXPECT(read(file, text, 4) == 4 && memcmp(text, "\0\0\0", 4) == 0);
    fd_set set;
    FD_ZERO(&set);
    FD_SET(file, &set);
    EXPECT(FD_ISSET(file, &set));
    struct sockaddr_in address = {0};
    socklen_t size = sizeof address;
    EXPECT(getsockname(file, &address, &size) == -1);
}
