/* Compresses and restores a corpus with the smallest and the largest block size. */
#include "workload.h"
#include <bzlib.h>

int main(int argc, char **argv) {
    unsigned size = (unsigned)size_argument(argc, argv) * 22000;
    char *corpus = (char *)make_corpus(size);
    for (int blocks = 1; blocks <= 9; blocks += 8) {
        unsigned packed_size = size + size / 100 + 600, restored_size = size;
        char *packed = allocate(packed_size), *restored = allocate(size);
        int save_memory = blocks == 1;
        REQUIRE(BZ2_bzBuffToBuffCompress(packed, &packed_size, corpus, size, blocks, 0, 0) == BZ_OK);
        REQUIRE(BZ2_bzBuffToBuffDecompress(restored, &restored_size, packed, packed_size,
                                           save_memory, 0) == BZ_OK);
        REQUIRE(restored_size == size);
        print_round_trip("bzip2", blocks, corpus, size, packed, packed_size, restored);
        free(packed);
        free(restored);
    }
    free(corpus);
    return 0;
}
