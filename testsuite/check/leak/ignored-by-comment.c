#include <string.h>

void quiet(void) {
    strdup("a"); // usher-ignore
    strdup("b"); /* usher-ignore: taint, leak */
    strdup("c"); /* usher-ignore: taint */ // WARNING: [leak]
}
