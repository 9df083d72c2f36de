// The overflow builtins against exact arithmetic at the edges of each type, and the bit counts.
#include "support/expect.h"

static const __int128 edges[] = {
    0, 1, -1, 2, 127, 128, -128, 255, 0x7fffffff, -0x80000000l, 0xffffffff, 1l << 32,
    0x7fffffffffffffff, -0x7fffffffffffffff - 1,
};

#define CASE(name, op, A, B, R) { \
    R result; \
    __int128 exact = (unsigned __int128)(A)a op (unsigned __int128)(B)b; \
    int overflowed = __builtin_##name##_overflow((A)a, (B)b, &result); \
    EXPECT(result == (R)exact && overflowed == (result != exact)); \
}
#define OPS(A, B, R) CASE(add, +, A, B, R) CASE(sub, -, A, B, R) CASE(mul, *, A, B, R)
#define RESULTS(A, B) OPS(A, B, signed char) OPS(A, B, int) OPS(A, B, long) OPS(A, B, unsigned long)

static void pair(__int128 a, __int128 b) {
    RESULTS(int, int) RESULTS(unsigned, unsigned) RESULTS(long, long)
    RESULTS(unsigned long, long) RESULTS(signed char, unsigned long)
}

int main(void) {
    for (int i = 0; i < 14 * 14; i++) pair(edges[i / 14], edges[i % 14]);

    volatile __int128 root = (__int128)1 << 63;
    __int128 wide;
    unsigned __int128 unsigned_wide;
    EXPECT(__builtin_mul_overflow(root, root * 2, &wide) && wide < 0);
    EXPECT(!__builtin_mul_overflow(-root, root * 2, &wide) && wide < 0);
    EXPECT(!__builtin_mul_overflow(root, root * 2, &unsigned_wide));
    EXPECT(__builtin_mul_overflow(root * 2, root * 2, &unsigned_wide) && !unsigned_wide);
    unsigned long product;
    EXPECT(__builtin_umull_overflow(-1, -1, &product) && product == 1);
    EXPECT(__builtin_add_overflow_p(200, 100, (unsigned char)0));

    volatile int x = 0x500, zero = 0;
    EXPECT(__builtin_clz(x) == 21 && __builtin_clzl(x) == 53 && __builtin_ctzll(x) == 8);
    EXPECT(__builtin_popcount(x) == 2 && __builtin_parity(x + 1) == 1);
    EXPECT(__builtin_ffs(x) == 9 && __builtin_ffs(zero) == 0);
    EXPECT(__builtin_clrsb(-x) == 20 && __builtin_clrsbl(zero) == 63);
    EXPECT(__builtin_bswap16(x) == 5 && __builtin_bswap64(x) == 5ul << 48);
    _Static_assert(__builtin_clz(1) == 31 && __builtin_bswap32(1) == 1 << 24, "");
    EXPECT(__builtin_constant_p(1 + 2) && !__builtin_constant_p(x));
    EXPECT(__builtin_choose_expr(1, 2, "no") == 2 && __builtin_expect(x, 0) == 0x500);
    if (__builtin_expect(zero && x, 1) || !__builtin_expect(!!x, 0)) return 1;
}
