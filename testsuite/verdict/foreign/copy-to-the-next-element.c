// FLAGS: -fsanitize-recover=memory
// The import makes the runtime watch for unseen writes. A copy's destination is not one, even
// while it lies next to the source and holds the source's pattern.
#include <stdlib.h>
#include <string.h>
void remque(void *);
volatile int never;
int seen;
struct cell { unsigned char first, middle[6], last; };

int main(void) {
    struct cell *up = malloc(64), *down = malloc(64);
    unsigned char *overlapped = malloc(64);
    if (never) remque(up), remque(down), remque(overlapped);

    up[2] = up[1];
    if (up[1].last) seen++; // REPORT
    if (up[2].last) seen++; // REPORT
    if (up[3].first) seen++; // REPORT

    down[1] = down[2];
    if (down[2].first) seen++; // REPORT
    if (down[1].first) seen++; // REPORT
    if (down[0].last) seen++; // REPORT

    memmove(overlapped + 12, overlapped + 8, 8);
    if (overlapped[19]) seen++; // REPORT
    if (overlapped[20]) seen++; // REPORT
    memmove(overlapped + 40, overlapped + 44, 8);
    if (overlapped[40]) seen++; // REPORT
    if (overlapped[39]) seen++; // REPORT
}
