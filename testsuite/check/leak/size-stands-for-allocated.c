#include <stdlib.h>
struct buffer { char *bytes; unsigned wanted, size; };

static int prepare(struct buffer *buffer) {
    if (buffer->size) return 0;
    buffer->bytes = malloc(buffer->wanted << 1);
    if (!buffer->bytes) return -1;
    buffer->size = buffer->wanted;
    return 0;
}

void finish(struct buffer *buffer) {
    prepare(buffer);
    if (buffer->size) free(buffer->bytes);
    free(buffer);
}

void finish_only_if_large(unsigned size) {
    char *bytes = malloc(size); // WARNING: not freed on some paths [leak]
    if (size > 9) free(bytes);
}
