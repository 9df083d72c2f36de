// FLAGS: -fsanitize=memory
// ENV: MSAN_OPTIONS=poison_in_free=0
#include "../support/shadow.h"
const char *__msan_default_options(void) { return "poison_in_malloc=0 poison_in_free=1"; }
int main(void) {
    char *block = malloc(8);
    DEFINED(block, 8);
    free(block);
    DEFINED(block, 8);
}
