// Promotions, the usual arithmetic conversions and the types of constants.
#include "support/expect.h"

HAS_TYPE(2147483647, int);
HAS_TYPE(2147483648, long);
HAS_TYPE(0x80000000, unsigned);
HAS_TYPE(0xffffffffffffffff, unsigned long);
HAS_TYPE(1ll + 1ul, unsigned long long);
HAS_TYPE(1u + 1l, long);
HAS_TYPE((char)1 << 1l, int);
HAS_TYPE('a', int);
HAS_TYPE(u'a', unsigned short);
HAS_TYPE(1.f + 1l, float);
HAS_TYPE(1.f + 1.l, long double);
HAS_TYPE(1 ? (void *)0 : (int *)0, int *);
HAS_TYPE(1 ? (void *)1 : (const int *)0, const void *);
HAS_TYPE("text", char *);

enum small { ONE = 1 };
enum negative { MINUS = -1 };
enum large { BIG = 1l << 40 };
enum __attribute__((packed)) tiny { BYTE = 255 };
HAS_TYPE(ONE, int);
HAS_TYPE((enum small)0, unsigned);
HAS_TYPE((enum negative)0, int);
_Static_assert(sizeof(BIG) == 8 && sizeof(enum tiny) == 1, "");

int main(void) {
    volatile int minus = -1, big = 300;
    volatile double half = 0.5, huge = 1e19;
    EXPECT(minus > 1u && minus < 1l);
    EXPECT((unsigned char)big == 44 && (signed char)(big - 100) == -56);
    EXPECT((_Bool)half == 1 && (_Bool)(big - 44) == 1 && (int)half == 0);
    EXPECT((unsigned long)huge == 10000000000000000000ul);
    EXPECT((double)(unsigned long)minus == 0x1p64 && (float)(unsigned)minus == 0x1p32f);
    EXPECT(minus / 2 == 0 && minus % 2 == -1 && minus >> 1 == -1);
    EXPECT('\377' == -1 && L'\377' == 255 && '\x41' == 'A');

    unsigned char byte = 250;
    EXPECT((byte += 10) == 4 && byte-- == 4 && (byte *= 1.5) == 4);
    _Bool flag = 0;
    EXPECT(--flag == 1 && ++flag == 1 && (flag -= 1) == 0);

    __int128 wide = (__int128)minus << 100;
    EXPECT(wide / ((__int128)1 << 99) == -2 && (long double)wide == -0x1p100l);
    long double third = 1.0l / (big / 100);
    EXPECT(third != (double)third && third * 3 == 1);
    _Float128 quad = 1 + (_Float128)half * 0x1p-100;
    EXPECT(quad > 1 && (long double)quad == 1);
}
