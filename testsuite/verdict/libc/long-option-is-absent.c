// NO-INTERPRETER: getopt_long
#include <getopt.h>
#include <stdio.h>
int main(void) {
    int verbose, quiet;
    char *arguments[] = {"program", "--quiet", NULL};
    struct option options[] = {{"verbose", 0, &verbose, 1}, {"quiet", 0, &quiet, 1}, {0}};
    while (getopt_long(2, arguments, "", options, NULL) != -1) {}
    if (!quiet) return 2;
    if (verbose) puts("verbose"); // REPORT
}
