// Streams data through the installed zlib, and branches on all its output. `SEED` chooses the data.
#include "../../support/shadow.h"
#include <string.h>
#include <zlib.h>

static volatile int odd_bytes;

static void *allocate(void *unused, unsigned count, unsigned size) { return malloc((size_t)count * size); }
static void release(void *unused, void *block) { free(block); }

static size_t pack(unsigned char *text, size_t size, int level, FILE *file) {
    z_stream stream;
    stream.zalloc = allocate, stream.zfree = release, stream.opaque = NULL;
    REQUIRE(deflateInit(&stream, level) == Z_OK);
    stream.next_in = text, stream.avail_in = size;
    for (int status = Z_OK; status != Z_STREAM_END;) {
        unsigned char chunk[512];
        stream.next_out = chunk, stream.avail_out = sizeof chunk;
        status = deflate(&stream, Z_FINISH);
        for (unsigned char *byte = chunk; byte < stream.next_out; byte++)
            if (*byte & 1) odd_bytes++;
        fwrite(chunk, 1, sizeof chunk - stream.avail_out, file);
    }
    REQUIRE(stream.adler == adler32(1, text, size) && deflateEnd(&stream) == Z_OK);
    return stream.total_out;
}

static void use_zlib(void) {
    srand(getenv("SEED") ? atoi(getenv("SEED")) : 1);
    for (int level = 0; level <= 9; level += 3) {
        uLongf size = 3000 + rand() % 3000, restored_size = size;
        unsigned char *text = malloc(size), *packed = malloc(2 * size), *restored = malloc(size);
        for (size_t i = 0; i < size; i++) text[i] = i > 9 && rand() % 4 ? text[i - 9] : rand();
        FILE *file = tmpfile();
        size_t packed_size = pack(text, size, level, file);
        rewind(file);
        REQUIRE(fread(packed, 1, 2 * size, file) == packed_size);
        REQUIRE(uncompress(restored, &restored_size, packed, packed_size) == Z_OK);
        REQUIRE(restored_size == size && !memcmp(text, restored, size));
        fclose(file), free(text), free(packed), free(restored);
    }
}
