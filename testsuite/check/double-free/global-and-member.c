#include <stdio.h>
#include <stdlib.h>

struct connection { char *buffer; };
char *scratch;

static void reset(void) { free(scratch); }

void shut_down(void) {
    reset();
    puts("done");
    free(scratch); // WARNING: [double-free]
}

void drop(struct connection *c, int hard) {
    if (hard) free(c->buffer);
    free(c->buffer); // WARNING: [double-free]
}
