// Atomic objects and builtins give the right values, and lose no update between threads.
// LINK: -pthread
#include "support/expect.h"
#include <pthread.h>

enum { ROUNDS = 20000, ORDER = __ATOMIC_SEQ_CST };
static _Atomic int counter;
static _Atomic double total;
static long plain;

static void *work(void *unused) {
    for (int i = 0; i < ROUNDS; i++) {
        counter++;
        total += 0.5;
        __sync_fetch_and_add(&plain, 2);
    }
    return unused;
}

int main(void) {
    pthread_t other;
    pthread_create(&other, 0, work, 0);
    work(0);
    pthread_join(other, 0);
    EXPECT(counter == 2 * ROUNDS && total == ROUNDS && plain == 4 * ROUNDS);

    signed char byte = 6, expected = 0;
    EXPECT(__atomic_nand_fetch(&byte, 3, ORDER) == -3 && __atomic_exchange_n(&byte, 5, ORDER) == -3);
    EXPECT(!__atomic_compare_exchange_n(&byte, &expected, 1, 0, ORDER, ORDER) && expected == 5);
    EXPECT(__atomic_compare_exchange_n(&byte, &expected, 1, 0, ORDER, ORDER) && byte == 1);
    EXPECT(__sync_val_compare_and_swap(&byte, 1, 2) == 1 && !__sync_bool_compare_and_swap(&byte, 1, 3));
    __atomic_clear(&byte, ORDER);
    EXPECT(!__atomic_test_and_set(&byte, ORDER) && __atomic_test_and_set(&byte, ORDER));

    struct pair { short a, b; } value = {1, 2}, seen;
    _Atomic struct pair cell = value;
    __atomic_load(&cell, &seen, ORDER);
    cell = (struct pair){3, 4};
    value = cell;
    EXPECT(seen.b == 2 && value.a == 3);

    int items[3], *_Atomic cursor = items;
    EXPECT((cursor += 2) == items + 2 && cursor-- == items + 2 && cursor == items + 1);
}
