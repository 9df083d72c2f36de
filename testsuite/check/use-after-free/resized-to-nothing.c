#include <stdlib.h>

static void *resize(void *block, size_t size) {
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

char *shrink(char *text, size_t length) {
    char *smaller = resize(text, length + 1);
    return smaller ? smaller : text;
}

char after_the_wrapper(char *text) {
    resize(text, 0);
    return *text; // WARNING: [use-after-free]
}

char after_realloc(char *text) {
    realloc(text, 0);
    return *text; // WARNING: [use-after-free]
}
