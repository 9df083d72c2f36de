// The store to `target` comes last in `main`, but the handler's comes after it.
// FLAGS: -frefine-points-to
// NO-INTERPRETER: signal
#include <signal.h>

static int *volatile target, *volatile other;

static void redirect(int number) { target = other; }

int main(void) {
    int set = 1, unset;
    other = &unset;
    signal(SIGUSR1, redirect);
    target = &set;
    raise(SIGUSR1);
    if (*target) // REPORT
        return 2;
}
