// What marked bytes held must not be expected of the next variable at their address.
#ifdef FOREIGN
void set_int(int *to, int value) { *to = value; }
#else
#include "../support/shadow.h"
void set_int(int *to, int value);
int main(void) {
    for (int round = 0; round < 3; round++) {
        int numbers[5];
        UNDEFINED(numbers);
        set_int(numbers + 2, 7);
        EXACTLY(numbers + 2, sizeof(int));
        for (int i = 0; i < 5; i++) numbers[i] = 7;
#if __has_feature(memory_sanitizer)
        __msan_poison(numbers, sizeof numbers);
#endif
    }
}
#endif
