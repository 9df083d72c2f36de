#include <stdlib.h>
#include <string.h>

struct text { char *bytes; size_t length; };

int main(void) {
    struct text a = { strdup("a"), 1 }, b = a;
    free(a.bytes);
    free(b.bytes); // WARNING: [double-free]
}
