// Every way to enter and leave a block, with cleanups and variable-length arrays on the way.
#include "support/expect.h"

static int trail;
static void note(int *digit) { trail = trail * 10 + *digit; }
#define GUARD(name, digit) int name __attribute__((cleanup(note))) = digit

static int leave(int how) {
    GUARD(outer, 1);
    for (int i = 0; i < 2; i++) {
        GUARD(inner, 2);
        if (how == 0) break;
        if (how == 1) continue;
        if (how == 2) goto out;
        return trail + 7;
    }
out:
    return 0;
}

static int classify(signed char c) {
    switch (c) {
    case -100 ... 5: return 1;
    default: return 2;
    case 6:
        if (0) {
        case 7: return 3;
        }
    case 8 ... 9: return 4;
    }
}

static int unrolled(int count) {
    int done = 0, rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { done++;
    case 2:      done++;
    case 1:      done++;
            } while (--rounds);
    }
    return done;
}

static int interpret(const char *code) {
    static void *const actions[] = {&&stop, &&increment, &&twice};
    static const int offsets[] = {0, &&increment - &&stop};
    int value = 0;
    goto *actions[*code++];
increment: { int step = 1; value += step; goto *actions[*code++]; }
twice:
    value *= 2;
    goto *(&&stop + offsets[*code++]);
stop:
    return value;
}

static int into_loop(void) {
    int total = 0, i = 0;
    goto inside;
    while (i < 3) {
        total += 10;
    inside:
        total += ++i;
    }
    return total;
}

void never_defined(void);

int main(void) {
    int trails[] = {21, 221, 21, 21};
    for (int how = 0; how < 4; how++) {
        trail = 0;
        EXPECT(leave(how) == (how == 3 ? 7 : 0) && trail == trails[how]);
    }
    EXPECT(classify(-100) == 1 && classify(0) == 1 && classify(-101) == 2);
    EXPECT(classify(6) == 4 && classify(7) == 3 && unrolled(7) == 7);
    EXPECT(interpret("\1\1\2\1\0") == 5 && into_loop() == 26);
    EXPECT(({ int sum = 0; for (int i = 0;; i++) sum += ({ if (i == 4) break; i; }); sum; }) == 6);

    if (sizeof(int) == 3) never_defined();
    switch (sizeof(int)) { case 3: never_defined(); }

    int rounds = 0;
again:;
    volatile char big[(1 << 20) + rounds];
    big[0] = 1;
    if (++rounds < 20000) goto again;
}
