/* A program of the size that people give to `usher -run`: it counts the words of a seeded text. */
#include "workload.h"

struct entry {
    const char *word;
    unsigned count;
};

static int by_count(const void *left, const void *right) {
    const struct entry *a = left, *b = right;
    if (a->count != b->count) return a->count < b->count ? 1 : -1;
    return strcmp(a->word, b->word);
}

int main(void) {
    enum { LENGTH = 500, SHOWN = 5 };
    struct entry *entries = allocate(LENGTH * sizeof *entries);
    size_t used = 0;
    for (int i = 0; i < LENGTH; i++) {
        const char *word = random_word();
        size_t at = 0;
        while (at < used && strcmp(entries[at].word, word) != 0) at++;
        if (at == used) entries[used++] = (struct entry){word, 0};
        entries[at].count++;
    }
    qsort(entries, used, sizeof *entries, by_count);
    for (size_t i = 0; i < smaller(used, SHOWN); i++)
        printf("%s %u\n", entries[i].word, entries[i].count);
    free(entries);
    return 0;
}
