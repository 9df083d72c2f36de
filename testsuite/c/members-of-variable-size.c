// A struct or union with a member of variable size has the layout of its twin of constant size.
#include "support/expect.h"
#include <stddef.h>
#include <string.h>

#define SAME_LAYOUT(N, KIND, ...)                                                                  \
    {                                                                                              \
        size_t fixed[4];                                                                           \
        {                                                                                          \
            enum { n = N };                                                                        \
            typedef KIND __VA_ARGS__ T;                                                            \
            size_t facts[] = {sizeof(T), _Alignof(T), offsetof(T, last), sizeof(T[3])};            \
            memcpy(fixed, facts, sizeof fixed);                                                    \
        }                                                                                          \
        volatile int n = N;                                                                        \
        typedef KIND __VA_ARGS__ T;                                                                \
        n = 100; /* The definition has fixed the length. */                                        \
        T all[2];                                                                                  \
        EXPECT(sizeof(T) == fixed[0] && _Alignof(T) == fixed[1]);                                  \
        EXPECT(offsetof(T, last) == fixed[2] && sizeof(T[3]) == fixed[3]);                         \
        EXPECT((char *)&all[1].last - (char *)all == fixed[0] + fixed[2]);                         \
        EXPECT((size_t)all % fixed[1] == 0);                                                       \
    }
#define LAYOUTS(...) SAME_LAYOUT(1, __VA_ARGS__) SAME_LAYOUT(6, __VA_ARGS__) SAME_LAYOUT(19, __VA_ARGS__)

static void layouts(void) {
    LAYOUTS(struct, { char last[n]; })
    LAYOUTS(struct, { long a; int b : 3; char v[n]; short c; char w[n][3]; double last; })
    LAYOUTS(struct, { char v[n]; int last; char d; } __attribute__((packed)))
    LAYOUTS(struct, { char v[n]; _Alignas(64) char last; })
    LAYOUTS(struct, { char a; struct { short v[n]; int last; }; char z; })
    LAYOUTS(struct, { struct { int i; char v[n]; } inner[2]; char last; })
    LAYOUTS(struct, { char v[n]; int last[]; })
    LAYOUTS(union, { char v[n]; int last; short w[n]; char fixed[9]; int bits : 3; })
#pragma pack(push, 2)
    LAYOUTS(struct, { char v[n]; long last; })
#pragma pack(pop)
}

static void assignments(int n) {
    struct node { int key; char name[n]; struct node *next; } a, b, c[2];
    memset(&a, 'x', sizeof a);
    a.next = &b;
    c[1] = b = a;
    EXPECT(memcmp(&c[1], &a, sizeof a) == 0);
    EXPECT(c[1].next->next->name[n - 1] == 'x' && (c[0] = a).next == &b);
    EXPECT(offsetof(struct { char v[n]; char after; }, after) == n);
}

// Each round's object is released.
static void rounds(int n) {
    for (int round = 0; round < 20000; round++) {
        struct { char bytes[n]; volatile int end; } big;
        big.end = round;
        EXPECT(big.end == round);
    }
}

int main(void) {
    layouts();
    assignments(13);
    rounds(1 << 12);
}
