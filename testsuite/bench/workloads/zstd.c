/* Compresses a corpus with levels that use different match finders, and streams it back. */
#include "workload.h"
#include <zstd.h>

static void unpack(ZSTD_DCtx *context, const void *packed, size_t size, void *out, size_t room) {
    ZSTD_outBuffer output = {out, room, 0};
    for (ZSTD_inBuffer input = {packed, 0, 0}; input.pos < size;) {
        input.size = smaller(size, input.pos + 65536);
        REQUIRE(!ZSTD_isError(ZSTD_decompressStream(context, &output, &input)));
    }
    REQUIRE(output.pos == room);
}

int main(int argc, char **argv) {
    /* The slow levels get a part of the corpus, so that no one level fills the run. */
    static const struct { int level, rounds, divisor; } runs[] = {
        {1, 4, 1}, {3, 4, 1}, {6, 1, 1}, {9, 1, 1}, {17, 1, 8},
    };
    size_t whole = size_argument(argc, argv) * 30000, room = ZSTD_compressBound(whole);
    unsigned char *corpus = make_corpus(whole), *packed = allocate(room), *restored = allocate(whole);
    ZSTD_CCtx *packer = ZSTD_createCCtx();
    ZSTD_DCtx *unpacker = ZSTD_createDCtx();
    REQUIRE(packer && unpacker);
    REQUIRE(!ZSTD_isError(ZSTD_CCtx_setParameter(packer, ZSTD_c_checksumFlag, 1)));

    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        size_t size = whole / runs[i].divisor, packed_size = 0;
        REQUIRE(!ZSTD_isError(ZSTD_CCtx_setParameter(packer, ZSTD_c_compressionLevel, runs[i].level)));
        for (int round = 0; round < runs[i].rounds; round++) {
            packed_size = ZSTD_compress2(packer, packed, room, corpus, size);
            REQUIRE(!ZSTD_isError(packed_size));
            for (int read = 0; read < 2; read++) unpack(unpacker, packed, packed_size, restored, size);
        }
        print_round_trip("zstd", runs[i].level, corpus, size, packed, packed_size, restored);
    }
    ZSTD_freeCCtx(packer);
    ZSTD_freeDCtx(unpacker);
    free(corpus);
    free(packed);
    free(restored);
    return 0;
}
