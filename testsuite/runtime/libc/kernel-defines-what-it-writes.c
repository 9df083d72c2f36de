#define _GNU_SOURCE
#include "../support/shadow.h"
#include <poll.h>
#include <pwd.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
int main(void) {
    int ends[2], status, kind;
    char a[4], b[8], line[16], names[4096];
    REQUIRE(!socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) && write(ends[0], "sixsix", 6) == 6);

    struct pollfd ready;
    ready.fd = ends[1], ready.events = POLLIN;
    REQUIRE(poll(&ready, 1, 0) == 1 && ready.revents == POLLIN);
    struct epoll_event wanted, events[2];
    int set = epoll_create1(0);
    wanted.events = EPOLLIN, wanted.data.fd = 7;
    REQUIRE(!epoll_ctl(set, EPOLL_CTL_ADD, ends[1], &wanted) && epoll_wait(set, events, 2, 0) == 1);
    EXACTLY(events, sizeof *events);

    struct iovec parts[] = {{a, sizeof a}, {b, sizeof b}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
    REQUIRE(recvmsg(ends[1], &message, 0) == 6); DEFINED(a, 4); EXACTLY(b, 2);
    REQUIRE(write(ends[0], "truncated", 9) == 9 && recv(ends[1], b, 3, MSG_TRUNC) == 9); EXACTLY(b, 3);
    socklen_t size = sizeof kind;
    REQUIRE(!getsockopt(ends[0], SOL_SOCKET, SO_TYPE, &kind, &size) && kind == SOCK_DGRAM);

    struct stat found, missing;
    REQUIRE(!stat(".", &found) && S_ISDIR(found.st_mode) && stat("absent", &missing)); UNDEFINED(&missing);
    FILE *file = tmpfile();
    REQUIRE(fwrite("a\0b\nrest", 1, 8, file) == 8 && !fseek(file, 0, SEEK_SET) && fgets(line, sizeof line, file));
    EXACTLY(line, 5);
    char *text = malloc(32);
    size_t room = 32;
    REQUIRE(getline(&text, &room, file) == 4); EXACTLY(text, 5);

    struct passwd user, *result;
    REQUIRE(!getpwuid_r(0, &user, names, sizeof names, &result) && result && user.pw_dir[0] == '/');
    struct tm date;
    REQUIRE(strptime("2001-02-03", "%F", &date) && strftime(line, sizeof line, "%d", &date) == 2);
    UNDEFINED(&date.tm_hour);
    if (!fork()) _exit(3);
    REQUIRE(wait(&status) > 0 && WEXITSTATUS(status) == 3);
}
