#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job { char input[32], command[32]; };

void replaced(void) {
    char text[64];
    fgets(text, sizeof text, stdin);
    strcpy(text, "date");
    system(text);
}

void as_a_number(void) {
    char command[64];
    snprintf(command, sizeof command, "sleep %d", atoi(getenv("DELAY")));
    system(command);
}

void chosen(void) { system(strcmp(getenv("MODE"), "long") ? "ls" : "ls -l"); }

void other_member(void) {
    struct job job;
    strcpy(job.command, "date");
    fgets(job.input, sizeof job.input, stdin);
    system(job.command);
}

void guarded(int from_user) {
    const char *command = from_user ? getenv("COMMAND") : "date";
    if (!from_user) system(command);
}
