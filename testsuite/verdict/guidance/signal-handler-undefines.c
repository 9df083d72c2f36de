// NO-INTERPRETER: signal
#include <signal.h>
static int shared;
static void handle(int number) { int fresh; shared = fresh; }
int main(void) {
    signal(SIGUSR1, handle);
    shared = 1;
    raise(SIGUSR1);
    if (shared) return 2; // REPORT
}
