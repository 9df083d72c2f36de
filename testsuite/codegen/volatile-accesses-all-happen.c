// The page faults at every access, and the handler counts the faults. It lets each access finish
// by opening the page for one instruction.
#define _GNU_SOURCE
#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { SINGLE_STEP = 0x100 };

static void *volatile page;
static volatile int accesses;

static void on_signal(int number, siginfo_t *info, void *context) {
    accesses += number == SIGSEGV;
    mprotect(page, 4096, number == SIGSEGV ? PROT_READ | PROT_WRITE : PROT_NONE);
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] ^= SINGLE_STEP;
}

int main(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, 0);
    sigaction(SIGTRAP, &action, 0);
    volatile int *cell = page = mmap(0, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *cell = 1;
    *cell = 1;
    *cell;
    int sum = *cell + *cell;
    *cell = *cell + 1;
    return sum != 2 || accesses != 7;
}
