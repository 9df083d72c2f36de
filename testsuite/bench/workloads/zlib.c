/* Streams a corpus through deflate and inflate in gzip format, at three levels. */
#include "workload.h"
#include <zlib.h>

enum { CHUNK = 16384, GZIP_WINDOW = 15 + 16 };

static size_t pack(int level, unsigned char *in, size_t size, unsigned char *out, size_t room) {
    z_stream stream;
    stream.zalloc = Z_NULL;
    stream.zfree = Z_NULL;
    stream.opaque = Z_NULL;
    REQUIRE(deflateInit2(&stream, level, Z_DEFLATED, GZIP_WINDOW, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    stream.next_out = out;
    stream.avail_out = (uInt)room;
    for (size_t done = 0; done < size; done += CHUNK) {
        int last = size - done <= CHUNK;
        stream.next_in = in + done;
        stream.avail_in = (uInt)smaller(CHUNK, size - done);
        REQUIRE(deflate(&stream, last ? Z_FINISH : Z_NO_FLUSH) == (last ? Z_STREAM_END : Z_OK));
    }
    size_t packed = stream.total_out;
    REQUIRE(deflateEnd(&stream) == Z_OK);
    return packed;
}

static void unpack(unsigned char *in, size_t size, unsigned char *out, size_t room) {
    z_stream stream = {.next_in = in, .avail_in = (uInt)size, .next_out = out};
    REQUIRE(inflateInit2(&stream, GZIP_WINDOW) == Z_OK);
    for (int status = Z_OK; status != Z_STREAM_END;) {
        stream.avail_out = (uInt)smaller(CHUNK, room - stream.total_out);
        status = inflate(&stream, Z_NO_FLUSH);
        REQUIRE(status == Z_OK || status == Z_STREAM_END);
    }
    REQUIRE(inflateEnd(&stream) == Z_OK);
}

int main(int argc, char **argv) {
    static const int levels[] = {1, 6, 9};
    size_t size = size_argument(argc, argv) * 20000, room = compressBound(size) + 32;
    unsigned char *corpus = make_corpus(size);
    for (int i = 0; i < 3; i++) {
        unsigned char *packed = allocate(room), *restored = allocate(size);
        size_t packed_size = pack(levels[i], corpus, size, packed, room);
        /* Data is read more often than it is written. */
        for (int read = 0; read < 4; read++) unpack(packed, packed_size, restored, size);
        print_round_trip("gzip", levels[i], corpus, size, packed, packed_size, restored);
        free(packed);
        free(restored);
    }
    printf("adler32 %08lx\n", adler32(1, corpus, (uInt)size));
    free(corpus);
    return 0;
}
