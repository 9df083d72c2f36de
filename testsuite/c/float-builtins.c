// Classification and comparison in each floating type.
#include "support/expect.h"

#define CLASS(x) __builtin_fpclassify(0, 1, 2, 3, 4, x)
#define TEST(type, suffix, least) { \
    volatile type nan = __builtin_nan##suffix(""), inf = __builtin_inf##suffix(); \
    volatile type small = least, zero = 0; \
    EXPECT(CLASS(nan) == 0 && CLASS(-inf) == 1 && CLASS(small) == 2); \
    EXPECT(CLASS(small / 2) == 3 && CLASS(-zero) == 4); \
    EXPECT(__builtin_isinf_sign(-inf) == -1 && !__builtin_isfinite(nan)); \
    EXPECT(__builtin_signbit(-zero) && !__builtin_signbit(small)); \
    EXPECT(__builtin_isunordered(nan, 1) && !__builtin_islessgreater(nan, zero)); \
    EXPECT(__builtin_isless(zero, small) && __builtin_fabs##suffix(-inf) == inf); \
    EXPECT(__builtin_copysign##suffix(small, -zero) == -small); \
    EXPECT(nan && !(nan == nan) && !-zero); \
}

double folded = __builtin_huge_val() - 1;

int main(void) {
    TEST(float, f, 0x1p-126f)
    TEST(double, , 0x1p-1022)
    TEST(long double, l, 0x1p-16382l)
    TEST(_Float128, f128, 0x1p-16382f128)
    EXPECT(__builtin_isinf(folded));
}
