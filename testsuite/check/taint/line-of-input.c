#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void run(void) {
    char line[128];
    if (!fgets(line, sizeof line, stdin)) return;
    line[strcspn(line, "\n")] = 0;
    char *word = strtok(line, " ");
    if (word) system(word); // WARNING: [taint]
}

void appended(int socket) {
    char command[100] = "cat ";
    size_t length = strlen(command);
    long n = read(socket, command + length, 99 - length);
    if (n <= 0) return;
    command[length + n] = 0;
    pclose(popen(command, "r")); // WARNING: [taint]
}
