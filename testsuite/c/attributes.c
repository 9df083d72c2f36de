// The attributes that change symbols, and `asm` with no instructions.
#include "support/expect.h"

static int order;
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { order = order * 10 + 1; }

static int real(void) { return 4; }
int other_name(void) __attribute__((alias("real")));
extern int absent(void) __attribute__((weak));
static int absent_too(void) __attribute__((weakref("nowhere")));
extern unsigned long measure(const char *) __asm__("strlen");

__attribute__((used, section("entries"))) static int one = 1, two = 2;
extern int __start_entries[], __stop_entries[];

typedef unsigned half __attribute__((mode(HI)));
HAS_TYPE((half)0, unsigned short);
char padded __attribute__((aligned(256)));
_Thread_local int per_thread = 5;

int main(void) {
    EXPECT(order == 12 && other_name() == 4 && !absent && !absent_too && measure("abc") == 3);
    EXPECT(__stop_entries - __start_entries == 2 && __start_entries[0] + __start_entries[1] == 3);
    _Alignas(64) char local;
    EXPECT((unsigned long)&padded % 256 == 0 && (unsigned long)&local % 64 == 0);
    EXPECT(__alignof__(padded) == 256 && per_thread++ == 5);

    int hidden = 3, passed;
    __asm__ volatile("" : "+r"(hidden) : : "memory");
    __asm__(".p2align 4" : "=r"(passed) : "0"(hidden));
    EXPECT(passed == 3);
}
