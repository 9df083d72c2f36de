#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void show(const char *text) { printf(text); } // WARNING: a format string

int main(int argc, char **argv) {
    if (argc < 3) return 1;
    printf("%s\n", argv[1]);
    show(argv[1]);
    char command[64] = "ls ";
    strncat(command, argv[2], 32);
    strcat(command, " -l");
    system(command); // WARNING: a shell command
    execvp(argv[1], argv + 1); // WARNING: the program to run
}
