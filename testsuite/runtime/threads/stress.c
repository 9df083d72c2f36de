// Threads pass half-set blocks through a queue while signals interrupt them anywhere: in the
// allocator, in a model of libc, and between a call and its callee.
#include "../support/shadow.h"
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PRODUCERS = 3, JOBS = 150 };
struct job { struct job *next; int size; char text[]; };
struct pair { long set, unset; };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
static struct job *queue;
static pthread_t consumer;
static atomic_int signals;

static struct pair pass(struct pair pair) { return pair; }
static struct pair (*volatile through)(struct pair) = pass;

static void relay(long value) {
    struct pair before, after;
    before.set = value;
    after = through(before);
    REQUIRE(after.set == value);
    EXACTLY(&after, sizeof after.set);
}

static void on_signal(int number, siginfo_t *info, void *context) {
    char scratch[200];
    memset(scratch, number, 100);
    REQUIRE(info->si_signo == scratch[99]);
    EXACTLY(scratch, 100);
    relay(++signals);
}

static void abandon(jmp_buf target) {
    char unset[300];
    UNDEFINED(unset);
    longjmp(target, 1);
}

static void *produce(void *unused) {
    for (int i = 0; i < JOBS; i++) {
        jmp_buf target;
        if (!setjmp(target)) abandon(target);
        struct job *job = malloc(sizeof *job + (i % 50 ? 32 + 7 * i : 200000));
        job->size = sprintf(job->text, "job %d", i) + 1;
        pthread_mutex_lock(&lock);
        if (i % 4 == 0) pthread_kill(consumer, SIGUSR1);
        job->next = queue, queue = job;
        pthread_cond_signal(&filled);
        pthread_mutex_unlock(&lock);
        relay(i);
    }
    return NULL;
}

static void *consume(void *unused) {
    for (int left = PRODUCERS * JOBS, number; left > 0; left--) {
        pthread_mutex_lock(&lock);
        while (!queue) pthread_cond_wait(&filled, &lock);
        struct job *job = queue;
        queue = job->next;
        pthread_mutex_unlock(&lock);
        job = realloc(job, 3000);
        EXACTLY(job->text, job->size);
        REQUIRE(sscanf(job->text, "job %d", &number) == 1 && number < JOBS);
        free(job);
    }
    return NULL;
}

int main(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_RESTART};
    sigaction(SIGALRM, &action, NULL), sigaction(SIGUSR1, &action, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
    pthread_t producers[PRODUCERS];
    int status;
    REQUIRE(!pthread_create(&consumer, NULL, consume, NULL));
    for (int i = 0; i < PRODUCERS; i++) REQUIRE(!pthread_create(producers + i, NULL, produce, NULL));
    // Another thread may hold a lock of the allocator at this moment.
    if (!fork()) {
        UNDEFINED(malloc(200000)), UNDEFINED(malloc(100));
        _exit(0);
    }
    REQUIRE(wait(&status) > 0 && status == 0);
    for (int i = 0; i < PRODUCERS; i++) pthread_join(producers[i], NULL);
    pthread_join(consumer, NULL);
    REQUIRE(signals > 0);
}
