// A pointer leaves the program and comes back.
// NO-INTERPRETER: pipe
#include <unistd.h>
int main(void) {
    int ends[2], fresh, value = 1, *sent = &value, *received;
    if (pipe(ends) || write(ends[1], &sent, sizeof sent) < 0 || read(ends[0], &received, sizeof sent) < 0) return 2;
    *received = fresh;
    if (value) return 3; // REPORT
}
