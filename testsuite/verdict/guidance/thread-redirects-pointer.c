// The store to `target` comes last in `main`, but the thread's comes after it.
// FLAGS: -frefine-points-to
// NO-INTERPRETER: pthread_create
// LINK: -pthread
#include <pthread.h>

static int *target, *other;

static void *redirect(void *unused) {
    target = other;
    return 0;
}

int main(void) {
    int set = 1, unset;
    pthread_t thread;
    other = &unset;
    target = &set;
    pthread_create(&thread, 0, redirect, 0);
    pthread_join(thread, 0);
    if (*target) // REPORT
        return 2;
}
