#include <setjmp.h>
#include <signal.h>

static sigjmp_buf resume;
static volatile int zero, raised, result;

static void on_error(int number) {
    raised += number == SIGFPE;
    siglongjmp(resume, 1);
}

int main(void) {
    struct sigaction action = {.sa_handler = on_error};
    sigaction(SIGFPE, &action, 0);
    if (!sigsetjmp(resume, 1))
        result = 7 / zero;
    if (!sigsetjmp(resume, 1))
        result = 7 % zero;
    if (!sigsetjmp(resume, 1))
        result = 7u / zero;
    return raised != 3;
}
