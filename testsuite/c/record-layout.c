// Sizes, offsets and bit-fields, as gcc lays them out.
#include "support/expect.h"
#define SHAPE(type, size, align) _Static_assert(sizeof(type) == size && _Alignof(type) == align, #type)

struct straddle { char c; int a : 20, b : 20; };
struct __attribute__((packed)) tight { char c; int a : 20, b : 20; long d : 63; };
struct zero { char a : 1; int : 0; char b; };
struct unnamed { char a; int : 4; };
struct over { char a; short b __attribute__((aligned(32))); };
struct flexible { char count; long items[]; };
union bits { int a : 3; char b; };
#pragma pack(push, 2)
struct limited { char a; long b; int c : 30, d : 30; };
#pragma pack(pop)
typedef int loose __attribute__((aligned(1)));
struct holds_loose { char a; loose b; };
SHAPE(struct straddle, 8, 4);
SHAPE(struct tight, 14, 1);
SHAPE(struct zero, 5, 1);
SHAPE(struct unnamed, 2, 1);
SHAPE(struct over, 64, 32);
SHAPE(struct flexible, 8, 8);
SHAPE(union bits, 4, 4);
SHAPE(struct limited, 18, 2);
SHAPE(struct holds_loose, 5, 1);

struct nested { int a; union { struct { char b, c[3]; }; long d; }; };
_Static_assert(__builtin_offsetof(struct nested, c[2]) == 11, "");
char traditional[(unsigned long)&((struct nested *)0)->c[1]];
_Static_assert(sizeof traditional == 10, "");

struct tight fixed = {1, -2, 3, -4};

int main(void) {
    struct tight t = {1, -2, 3, -4};
    EXPECT(__builtin_memcmp(&t, &fixed, sizeof t) == 0);
    t.b = 0xfffff;
    t.d += 1l << 61;
    EXPECT(t.c == 1 && t.a == -2 && t.b == -1 && t.d == (1l << 61) - 4);

    struct { unsigned small : 3, whole : 32; _Bool flag : 1; int sign : 1; } s = {7};
    volatile int nine = 9;
    EXPECT(s.small - 8 < 0 && (unsigned)s.small - 8 > 0 && s.whole - 1 > 0);
    EXPECT(s.small++ == 7 && s.small == 0 && (s.small = nine) == 1);
    EXPECT((s.flag = nine - 1) == 1 && (s.sign = nine) == -1 && (s.small /= -1) == 7);
}
