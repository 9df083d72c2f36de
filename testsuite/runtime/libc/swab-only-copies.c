#define _XOPEN_SOURCE 700
#include "../support/shadow.h"
#include <unistd.h>
int main(void) {
    char from[6], to[6];
    from[0] = 'a', from[1] = 'b', from[3] = 'd';
    swab(from, to, -2);
    UNDEFINED(to);
    swab(from, to, 2);
    EXACTLY(to, 2);
    swab(from, to, 5);
    EXACTLY(to, 3);
    UNDEFINED(to + 4);
    REQUIRE(to[0] == 'b' && to[1] == 'a' && to[2] == 'd');
}
