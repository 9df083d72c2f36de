// Arrays in two contexts do not end in the order in which they began.
#include <assert.h>
#include <string.h>
#include <ucontext.h>

static ucontext_t outer, inner;
static char inner_stack[1 << 16];
static volatile int length = 500;
static char *volatile escaped;

static void hold(char letter, ucontext_t *from, ucontext_t *to) {
    char own[length];
    memset(escaped = own, letter, length);
    swapcontext(from, to);
    assert(own[0] == letter && own[length - 1] == letter);
}

static void coroutine(void) {
    hold('b', &inner, &outer);
    hold('d', &inner, &outer);
}

int main(void) {
    getcontext(&inner);
    inner.uc_stack = (stack_t){.ss_sp = inner_stack, .ss_size = sizeof inner_stack};
    inner.uc_link = &outer;
    makecontext(&inner, coroutine, 0);
    hold('a', &outer, &inner);
    length *= 3;
    char wide[length];
    memset(escaped = wide, 'x', length);
    length /= 3;
    hold('c', &outer, &inner);
    hold('e', &outer, &inner);
    assert(wide[0] == 'x');
}
