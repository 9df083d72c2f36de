// FLAGS: -fsanitize=memory
#include <string.h>
#ifdef FOREIGN
void put(char *to) { strcpy(to, "written"); }
#else
#include "../support/shadow.h"
void put(char *to);
int main(void) {
    char pool[64] = "this text has to survive being poisoned", copy[65];
    __msan_poison(pool, sizeof pool);
    UNDEFINED(pool);
    memcpy(copy + 1, pool, sizeof pool);
    UNDEFINED(copy + 1);
    put(pool + 48);
    DEFINED(pool + 48, 7);
    __msan_unpoison(pool, sizeof pool), __msan_unpoison(copy, sizeof copy);
    REQUIRE(!strcmp(pool, "this text has to survive being poisoned") && !strcmp(pool, copy + 1));
}
#endif
