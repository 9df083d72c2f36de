// Each call of a wrapper has its own object, so the one that is never set does not spoil the other.
// EMIT: pta -O0
// CHECK: set -> {heap@15@19}
// EMIT: plan -O0 -fguidance=tl+at
// CHECK: [⊤-Check]
// CHECK: _1 := *set;
// CHECK: [⊥-Load] σ(_3) := σ(*unset)
// CHECK-NOT: σ(*set)
#include <stdlib.h>

static void *
checked(size_t size)
{
    // One allocation site.
    return malloc(size);
}

int main(int argc, char **argv) {
    int *set = checked(sizeof *set);
    int *unset = checked(sizeof *unset);
    *set = argc;
    if (*set > 9) return 2;
    if (*unset) return 3; // REPORT
}
