// A jump into a variable's scope leaves it undefined, whatever it held before.
// FLAGS: -fsanitize-recover=memory
static int sink;

static void by_goto(void) {
    for (int round = 0; round < 2; round++) {
        if (round) goto past;
        int value = 1;
    past:
        if (value) sink++; // REPORT
    }
}

static void by_switch(void) {
    for (int round = 0; round < 2; round++) {
        switch (round) {
        case 0:;
            int value = 1;
        default:
            if (value) sink++; // REPORT
        }
    }
}

static void by_address(void) {
    void *targets[] = {&&before, &&past};
    for (int round = 0; round < 2; round++) {
        goto *targets[round];
    before:;
        int kept = 1;
        goto *&&past;
    past:
        if (round == 0 && kept) sink++;
        if (round == 1 && kept) sink++; // REPORT
    }
}

int main(void) {
    by_goto();
    by_switch();
    by_address();
}
