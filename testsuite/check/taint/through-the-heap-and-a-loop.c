#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct request { char *path; };
static struct request *current;

static void copy(char *to, const char *from) {
    while ((*to++ = *from++)) {}
}

static void run(const char *format, ...) {
    char command[256];
    va_list list;
    va_start(list, format);
    vsnprintf(command, sizeof command, format, list);
    va_end(list);
    system(command); // WARNING: [taint]
}

int main(void) {
    char path[64];
    copy(path, getenv("TARGET"));
    if (!(current = malloc(sizeof *current))) return 1;
    current->path = strdup(path);
    run("rm %s", current->path);
}
