#include <setjmp.h>
#ifdef FOREIGN
static jmp_buf inside;
void throw(void) { longjmp(inside, 1); }
void try(void (*body)(void (*)(void))) { if (!setjmp(inside)) body(throw); }
#else
#include "../support/shadow.h"
#include <pthread.h>
#include <signal.h>
#include <ucontext.h>
void try(void (*body)(void (*)(void)));
static char *volatile frame, *volatile side;
static volatile int length = 100, cleaned;
static sigjmp_buf out;
static ucontext_t context;
__attribute__((noinline)) static void poison_then(void (*leave)(void)) {
    char junk[16384], variable[length];
    frame = junk, side = variable;
    UNDEFINED(junk);
    leave();
}
#define GONE() DEFINED(frame, 512)
static void jump(void) { siglongjmp(out, 1); }
static void on_signal(int number) { jump(); }
static void signal_self(void) { raise(SIGUSR1); }
static void resume(void) { setcontext(&context); }
static void cancel_self(void) { pthread_cancel(pthread_self()), pthread_testcancel(); }
static void exit_thread(void) { pthread_exit(0); }
static void cleanup(void *unused) { GONE(); cleaned++; }
static void *work(void *leave) {
    pthread_cleanup_push(cleanup, 0);
    poison_then(leave);
    pthread_cleanup_pop(0);
    return 0;
}
int main(void) {
    if (!sigsetjmp(out, 1)) poison_then(jump);
    GONE(); DEFINED(side, length);
    try(poison_then);
    GONE();

    sigaltstack(&(stack_t){.ss_sp = malloc(1 << 16), .ss_size = 1 << 16}, 0);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, 0);
    if (!sigsetjmp(out, 1)) poison_then(signal_self);
    GONE();

    static volatile int visits;
    getcontext(&context);
    if (!visits++) poison_then(resume);
    GONE();

    pthread_t thread;
    pthread_create(&thread, 0, work, cancel_self), pthread_join(thread, 0);
    pthread_create(&thread, 0, work, exit_thread), pthread_join(thread, 0);
    REQUIRE(cleaned == 2);
}
#endif
