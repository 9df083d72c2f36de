// What `alloca` and arrays take comes back at a return, a `longjmp` and the end of a scope.
#include <alloca.h>
#include <assert.h>
#include <setjmp.h>
#include <stdint.h>

static volatile int size = 4096;
static char *volatile last;
static jmp_buf resume;

enum { TURNS = 30000 };

__attribute__((noinline)) static void allocate(int jump) {
    last = alloca(size);
    last[0] = last[size - 1] = 1;
    if (jump)
        longjmp(resume, 1);
}

static void recurse(int depth) {
    int numbers[depth + 1];
    _Alignas(256) char aligned[depth + 1];
    assert((uintptr_t)numbers % 16 == 0 && (uintptr_t)aligned % 256 == 0);
    for (int i = 0; i <= depth; i++)
        numbers[i] = aligned[i] = depth;
    if (depth)
        recurse(depth - 1);
    for (int i = 0; i <= depth; i++)
        assert(numbers[i] == depth && aligned[i] == depth);
}

int main(void) {
    allocate(0);
    char *first = last;
    for (int turn = 0; turn < TURNS; turn++)
        allocate(0);
    for (volatile int turn = 0; turn < TURNS; turn++)
        if (!setjmp(resume))
            allocate(1);
    for (int turn = 0; turn < TURNS; turn++) {
        char scoped[size];
        last = scoped;
    }
    recurse(100);
    allocate(0);
    return last != first;
}
