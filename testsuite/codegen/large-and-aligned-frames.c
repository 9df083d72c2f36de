#include <assert.h>
#include <stdint.h>
#include <string.h>

static void *volatile escaped;

struct page { char bytes[5003]; };
struct line { _Alignas(64) long word; };

__attribute__((noinline)) static int ends(int before, struct page page, struct line line, int after) {
    assert((uintptr_t)(escaped = &line) % 64 == 0);
    return before + page.bytes[0] + page.bytes[5002] + line.word + after;
}

static void aligned(int depth) {
    char odd[3];
    _Alignas(32) char narrow[5];
    _Alignas(4096) char wide[5];
    escaped = odd;
    assert((uintptr_t)(escaped = narrow) % 32 == 0);
    assert((uintptr_t)(escaped = wide) % 4096 == 0);
    if (depth)
        aligned(depth - 1);
}

int main(void) {
    char large[3 << 20];
    memset(escaped = large, 7, sizeof large);
    aligned(5);
    struct page page = {{1, [5002] = 2}};
    assert(ends(100, page, (struct line){30}, 4000) == 4133);
    assert(large[0] == 7 && large[sizeof large - 1] == 7);
}
