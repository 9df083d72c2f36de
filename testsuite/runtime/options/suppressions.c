// STDERR: rules.txt:3: expected fun:GLOB
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
volatile int sink;
static void leaf(int *p) { if (*p) sink++; }
static void known_bug(int *p) { leaf(p); }
int main(int argc, char **argv) {
    if (!getenv("MSAN_OPTIONS")) {
        FILE *rules = fopen("rules.txt", "w");
        fputs("# comment\nfun:kn?wn_*\nnonsense\nsrc:other.c\n", rules), fclose(rules);
        setenv("MSAN_OPTIONS", "suppressions=rules.txt", 1);
        execv("/proc/self/exe", argv);
    }
    int fresh[2];
    known_bug(fresh);
    if (fresh[1]) sink++; // REPORT
}
