// Assertions about shadow. Without the sanitizer there is none, and they hold.
#include <stdio.h>
#include <stdlib.h>
#if __has_feature(memory_sanitizer)
#include <sanitizer/msan_interface.h>
#define FIRST_UNDEFINED(p, size, expected) __msan_test_shadow(p, size)
#else
#define FIRST_UNDEFINED(p, size, expected) (expected)
#endif

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(2)))
#define DEFINED(p, size) REQUIRE(FIRST_UNDEFINED(p, size, -1) == -1)
// The first `size` bytes are defined, and the next one is not.
#define EXACTLY(p, size) REQUIRE(FIRST_UNDEFINED(p, (size) + 1, (long)(size)) == (long)(size))
#define UNDEFINED(p) EXACTLY(p, 0)
