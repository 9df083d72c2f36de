/* Compresses and restores a corpus as fast blocks, as a dense block, and as a checksummed frame. */
#include "workload.h"
#include <lz4.h>
#include <lz4frame.h>
#include <lz4hc.h>

static size_t frame_round_trip(const char *in, size_t size, char *packed, size_t room, char *out) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    preferences.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
    size_t packed_size = LZ4F_compressFrame(packed, room, in, size, &preferences);
    REQUIRE(!LZ4F_isError(packed_size));

    LZ4F_dctx *context;
    REQUIRE(!LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)));
    for (size_t read = 0, written = 0; read < packed_size;) {
        size_t taken = smaller(32768, packed_size - read), given = size - written;
        size_t hint = LZ4F_decompress(context, out + written, &given, packed + read, &taken, NULL);
        REQUIRE(!LZ4F_isError(hint));
        read += taken;
        written += given;
    }
    LZ4F_freeDecompressionContext(context);
    return packed_size;
}

int main(int argc, char **argv) {
    int size = (int)size_argument(argc, argv) * 30000, room = size + size / 8 + 70000;
    char *corpus = (char *)make_corpus(size), *packed = allocate(room), *restored = allocate(size);

    for (int acceleration = 1; acceleration <= 16; acceleration *= 2) {
        int packed_size = 0;
        for (int round = 0; round < 5; round++) {
            packed_size = LZ4_compress_fast(corpus, packed, size, room, acceleration);
            REQUIRE(LZ4_decompress_safe(packed, restored, packed_size, size) == size);
        }
        print_round_trip("fast", acceleration, corpus, size, packed, packed_size, restored);
    }
    for (int level = 3; level <= 9; level += 6) {
        int packed_size = LZ4_compress_HC(corpus, packed, size, room, level);
        REQUIRE(LZ4_decompress_safe(packed, restored, packed_size, size) == size);
        print_round_trip("dense", level, corpus, size, packed, packed_size, restored);
    }
    size_t packed_size = 0;
    for (int round = 0; round < 8; round++)
        packed_size = frame_round_trip(corpus, size, packed, room, restored);
    print_round_trip("frame", 0, corpus, size, packed, packed_size, restored);

    free(corpus);
    free(packed);
    free(restored);
    return 0;
}
