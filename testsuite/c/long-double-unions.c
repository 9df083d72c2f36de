// Whether a union with a `long double` travels in registers depends on its members' order and nesting.
typedef long pair[2];
union clash_first { long double x; float f; pair words; };
union clash_high { long double x; struct { int i; double d; } s; pair words; };
union integers_first { pair words; long double x; float f; };
union nested_clash { pair words; union { long double x; double d; } inner; };
union nested_split { pair words; union { long double x; int i; } inner; };
union nested_whole { union { long double x; pair words; } inner; double d; pair words; };
#define EACH(DO) \
    DO(clash_first) DO(clash_high) DO(integers_first) DO(nested_clash) DO(nested_split) DO(nested_whole)

#ifdef FOREIGN
#define DEFINE(tag) \
    union tag swap_##tag(union tag u, long k) { return (union tag){.words = {u.words[1] + k, u.words[0]}}; }
EACH(DEFINE)
#else
#include "support/expect.h"

#define TRY(tag) \
    union tag swap_##tag(union tag, long), tag = swap_##tag((union tag){.words = {1, 2}}, 40); \
    EXPECT(tag.words[0] == 42 && tag.words[1] == 1);

int main(void) { EACH(TRY) }
#endif
