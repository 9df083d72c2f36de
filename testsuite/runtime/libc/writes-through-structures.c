#define _GNU_SOURCE
#include "../support/shadow.h"
#include <getopt.h>
#include <search.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

static void long_options(void) {
    int fast, slow, index;
    char *arguments[] = {"program", "-s", "--fast", NULL};
    struct option options[] = {{"slow", 0, &slow, 1}, {"fast", 0, &fast, 2}, {0}};
    REQUIRE(getopt_long(3, arguments, "s", options, &index) == 's');
    UNDEFINED(&index), UNDEFINED(&fast);
    REQUIRE(getopt_long(3, arguments, "s", options, &index) == 0 && index == 1 && fast == 2);
    UNDEFINED(&slow);
}

static void several_messages(void) {
    int ends[2];
    char buffers[3][8];
    struct iovec parts[3];
    struct mmsghdr messages[3];
    for (int i = 0; i < 3; i++) {
        parts[i] = (struct iovec){buffers[i], 8};
        messages[i].msg_hdr = (struct msghdr){.msg_iov = parts + i, .msg_iovlen = 1};
    }
    REQUIRE(!socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) && write(ends[0], "ab", 2) + write(ends[0], "cde", 3) == 5);
    REQUIRE(recvmmsg(ends[1], messages, 3, MSG_DONTWAIT, NULL) == 2 && messages[1].msg_len == 3);
    EXACTLY(buffers[0], 2), EXACTLY(buffers[1], 3), UNDEFINED(buffers[2]), UNDEFINED(&messages[2].msg_len);
}

struct item { int key, value; };
static int compare(const void *a, const void *b) { return ((struct item *)a)->key - ((struct item *)b)->key; }

static void tree(void) {
    void *root = NULL;
    for (int key = 0; key < 9; key++) {
        struct item *item = malloc(sizeof *item);
        item->key = key;
        REQUIRE(*(struct item **)tsearch(item, &root, compare) == item);
    }
    EXACTLY(*(struct item **)tfind(&(struct item){4}, &root, compare), sizeof(int));
    tdestroy(root, free);
}

static void terminal(void) {
    struct termios settings;
    settings.c_iflag = settings.c_oflag = settings.c_cflag = settings.c_lflag = 0;
    cfmakeraw(&settings);
    REQUIRE(settings.c_cc[VMIN] == 1 && !cfsetospeed(&settings, B9600) && cfgetospeed(&settings) == B9600);
    UNDEFINED(&settings.c_cc[VINTR]);
}

int main(void) { long_options(), several_messages(), tree(), terminal(); }
