// Each call of a wrapper has its own object, so the one that is never set does not spoil the other.
// EMIT: pta -O0
// CHECK: set -> {heap@13@17}
// EMIT: plan -O0 -fguidance=tl+at
// CHECK: def main
// CHECK: ⊥-Check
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
