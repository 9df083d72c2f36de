// FLAGS: -fno-sanitize-memory-param-retval -fsanitize-memory-track-origins=2
#include "../support/shadow.h"
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
struct pair { int set, unset; };
static struct pair pass(struct pair p) { return p; }
static struct pair (*volatile through)(struct pair) = pass;
static void *_Atomic mailbox;
static _Thread_local int private;
static void relay(void) {
    struct pair p, q;
    p.set = 1;
    q = through(p);
    if (q.set != 1) abort();
    EXACTLY(&q, sizeof q.set);
}
static void on_timer(int number, siginfo_t *info, void *context) {
    if (info->si_signo != number) abort();
    relay();
}
static void *work(void *unused) {
    int fresh[1];
    if (private) abort();
    for (int i = 1; i < 3000; i++) {
        char *block = memset(malloc(i + 1), 1, i);
        EXACTLY(block, i);
        char *other = __atomic_exchange_n(&mailbox, block, __ATOMIC_SEQ_CST);
        if (other && !other[0]) abort();
        free(other);
        relay();
    }
    private = fresh[0];
    return 0;
}
int main(void) {
    struct sigaction action = {.sa_sigaction = on_timer, .sa_flags = SA_SIGINFO | SA_RESTART}, old;
    sigaction(SIGALRM, &action, 0), sigaction(SIGALRM, 0, &old);
    REQUIRE(old.sa_sigaction == on_timer);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, 0);
    for (int round = 0; round < 2; round++) {
        pthread_t threads[4];
        int status;
        for (int i = 0; i < 4; i++) REQUIRE(!pthread_create(threads + i, 0, work, 0));
        if (!fork()) _exit(work(0) != 0);
        REQUIRE(wait(&status) > 0 && status == 0);
        for (int i = 0; i < 4; i++) pthread_join(threads[i], 0);
    }
}
