// FLAGS: -O2 -fsanitize=memory
// Shadow code takes %rbp, so the unwind tables must follow %rsp through each instruction, as a
// profiler or a crash handler needs. The processor's trap flag stops after every one.
#define _GNU_SOURCE
#include <assert.h>
#include <execinfo.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <ucontext.h>

enum { TRAP_FLAG = 0x100 };

static void *volatile outermost;
static volatile int steps, lost;

static void toggle(int signal, siginfo_t *info, void *context) {
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] ^= TRAP_FLAG;
}

static void step(int signal) {
    void *frames[32];
    int count = backtrace(frames, 32);
    steps++;
    lost += frames[count - 1] != outermost;
}

__attribute__((noinline)) static int leaf(int *cell) {
    return *cell > 0 ? 1 : 2;
}

__attribute__((noinline)) static int large_frame(int *cell) {
    volatile char pages[40000] = {1};
    return *cell > 0 ? leaf(cell) + pages[*cell] : 0;
}

__attribute__((noinline)) int on_the_stack(int *a, int b, int c, int d, int e, int f, int g, int *h) {
    if (*h > g) return b + c + d;
    return large_frame(a) + e + f + g;
}

int (*volatile entry)(int *, int, int, int, int, int, int, int *) = on_the_stack;

int main(void) {
    void *frames[32];
    outermost = frames[backtrace(frames, 32) - 1];
    sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = toggle, .sa_flags = SA_SIGINFO}, 0);
    signal(SIGTRAP, step);
    int *volatile cells = malloc(2 * sizeof(int));
    cells[0] = 3;
    raise(SIGUSR1);
    int result = entry(cells, 1, 2, 3, 4, 5, 6, cells);
    raise(SIGUSR1);
    assert(result == 16 && steps > 50 && lost == 0);
}
