// LINK: -lz
#include "support/use-zlib.h"
int main(void) {
    use_zlib();
    unsigned char packed[64], text[64];
    uLongf packed_size = sizeof packed, size = sizeof text;
    // The bug: the terminator is not packed, and so is not restored.
    compress(packed, &packed_size, (const unsigned char *)"some words", 10);
    uncompress(text, &size, packed, packed_size);
    puts((char *)text); // REPORT
}
