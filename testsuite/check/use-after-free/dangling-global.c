#include <stdlib.h>
#include <string.h>

static char *last;

static void remember(char *text) { last = text; }

int main(void) {
    char *text = strdup("a");
    remember(text);
    free(text);
    return last ? strlen(last) : 0; // WARNING: [use-after-free]
}
