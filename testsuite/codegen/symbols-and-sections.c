// STDOUT: early
// STDOUT: late
// STDOUT: plain
// STDOUT: listed 5 7
// STDOUT: plain again
// STDOUT: early again
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

__attribute__((constructor)) static void plain(void) { puts("plain"); }
__attribute__((constructor(2000))) static void late(void) { puts("late"); }
__attribute__((constructor(300))) static void early(void) { puts("early"); }
__attribute__((destructor(300))) static void early_again(void) { puts("early again"); }
__attribute__((destructor)) static void plain_again(void) { puts("plain again"); }

__attribute__((used, section("listed"))) static const int constant_entry = 5;
__attribute__((used, section("listed"))) static int variable_entry = 6;
extern int __start_listed[], __stop_listed[];

__attribute__((section("own_code"), aligned(128), noinline)) int placed(void) { return 3; }
extern char __start_own_code[];

int original = 11;
extern int renamed __attribute__((alias("original")));
int also_placed(void) __attribute__((weak, alias("placed")));

extern int absent_data __attribute__((weak));
void absent_function(void) __attribute__((weak));

static const char *const relocated[] = {"first", &"second"[3]};
int (*const imported)(const char *) = puts;
_Alignas(8192) static char zeros[1 << 20];

int main(void) {
    ++*(volatile int *)&variable_entry;
    assert(__stop_listed - __start_listed == 2);
    printf("listed %d %d\n", __start_listed[0], __start_listed[1]);
    assert((uintptr_t)placed == (uintptr_t)__start_own_code && (uintptr_t)placed % 128 == 0);
    *(volatile int *)&renamed = 12;
    assert(*(volatile int *)&original == 12 && also_placed() == 3);
    assert(!&absent_data && !absent_function);
    assert(relocated[1][0] == 'o' && imported == puts);
    char *volatile start = zeros;
    assert((uintptr_t)start % 8192 == 0 && start[sizeof zeros - 1] == 0);
}
