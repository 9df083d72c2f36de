/* What the workloads share: the size argument, a seeded generator, a checksum and a corpus. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                \
            exit(2);                                                                               \
        }                                                                                          \
    } while (0)

/* The amount of work, as a percentage of the standard run. */
static inline size_t size_argument(int argc, char **argv) {
    int size = argc > 1 ? atoi(argv[1]) : 100;
    REQUIRE(size > 0);
    return (size_t)size;
}

static inline void *allocate(size_t size) {
    void *memory = malloc(size);
    REQUIRE(memory != NULL);
    return memory;
}

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

static inline uint32_t random_below(uint32_t bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) * bound >> 32);
}

/* Small numbers are much likelier than large ones, as common words are in text. */
static inline uint32_t random_skewed(uint32_t bound) {
    return random_below(random_below(random_below(bound) + 1) + 1);
}

static inline uint32_t checksum(uint32_t sum, const void *data, size_t size) {
    const unsigned char *bytes = data;
    for (size_t i = 0; i < size; i++) sum = (sum ^ bytes[i]) * 16777619u;
    return sum;
}

enum { WORDS = 4000, LONGEST_WORD = 12, LONGEST_RECORD = 400 };

static inline const char *random_word(void) {
    static char words[WORDS][LONGEST_WORD + 1];
    uint32_t rank = random_skewed(WORDS);
    char *word = words[rank];
    if (!word[0]) {
        uint32_t length = 2 + random_below(rank < 50 ? 3 : LONGEST_WORD - 2);
        for (uint32_t i = 0; i < length; i++)
            word[i] = i % 2 ? "eaoiuy"[random_skewed(6)] : "tnsrhldcmfpgwbvk"[random_skewed(16)];
    }
    return word;
}

static inline size_t write_sentence(char *out) {
    size_t length = 0;
    for (uint32_t count = 4 + random_below(16); count > 0; count--) {
        for (const char *word = random_word(); *word; word++) out[length++] = *word;
        out[length++] = count == 1 ? '.' : ' ';
    }
    out[length++] = '\n';
    return length;
}

static inline size_t write_log_line(char *out) {
    static uint32_t seconds = 1700000000;
    seconds += random_skewed(30);
    uint32_t host = random_skewed(250);
    uint32_t status = random_below(20) ? 200 : 404;
    uint32_t bytes = random_skewed(90000);
    const char *page = random_word();
    return (size_t)sprintf(out, "{\"time\":%u,\"host\":\"10.0.3.%u\",\"path\":\"/%s\",\"status\":%u,"
                                "\"bytes\":%u}\n", seconds, host, page, status, bytes);
}

static inline size_t write_samples(char *out) {
    static int32_t level;
    int32_t samples[32];
    for (int i = 0; i < 32; i++) samples[i] = level += (int32_t)random_below(9) - 4;
    memcpy(out, samples, sizeof samples);
    return sizeof samples;
}

/* Stretches of prose, of log lines and of binary measurements. */
static inline unsigned char *make_corpus(size_t size) {
    char *corpus = allocate(size + LONGEST_RECORD);
    for (size_t length = 0; length < size;) {
        size_t kind = length / 20000 % 4;
        char *out = corpus + length;
        length += kind < 2 ? write_sentence(out) : kind == 2 ? write_log_line(out) : write_samples(out);
    }
    return (unsigned char *)corpus;
}

/* Checks a round trip, and prints the line by which builds are compared. */
static inline void print_round_trip(const char *method, int level, const void *original, size_t size,
                                    const void *packed, size_t packed_size, const void *restored) {
    REQUIRE(memcmp(original, restored, size) == 0);
    printf("%s %d: %zu -> %zu bytes, %08x\n", method, level, size, packed_size,
           checksum(0, packed, packed_size));
}
