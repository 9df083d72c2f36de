/* Linked into the build in which every candidate line has a switch. The second argument is the
   number of the line to blank. With none, the run lists the lines that it reaches. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

static int chosen = -1;
static char reached[1 << 20];

__attribute__((constructor)) static void choose(int argc, char **argv) {
    if (argc < 4) return;
    chosen = atoi(argv[2]);
    /* The third argument limits the processor time, since many blanks make a loop endless. */
    long limit = atol(argv[3]);
    struct itimerval timer = {.it_value = {limit / 1000000, limit % 1000000}};
    setitimer(ITIMER_VIRTUAL, &timer, NULL);
}

int is_blanked(int number) {
    if (chosen < 0 && !reached[number]) {
        reached[number] = 1;
        printf("reached %d\n", number);
    }
    return number == chosen;
}
