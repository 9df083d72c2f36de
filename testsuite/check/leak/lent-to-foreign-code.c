// Another path frees the block after the same call, so that call only borrows it.
#include <stdlib.h>
int fill(char *), enlist(char *), inspect(char *);

int after_a_borrower(int stop) {
    char *block = malloc(8); // WARNING: not freed on some paths [leak]
    if (!block) return -1;
    fill(block);
    if (stop) return 1;
    free(block);
    return 0;
}

int when_the_borrower_fails(void) {
    char *block = malloc(8); // WARNING: not freed on some paths [leak]
    if (!block || fill(block) < 0) return -1;
    free(block);
    return 0;
}

int kept_on_success(void) {
    char *block = malloc(8);
    if (enlist(block) < 0) free(block);
    return 0;
}

void kept_or_freed(int keep) {
    char *block = malloc(8);
    inspect(block);
    if (keep) enlist(block);
    else free(block);
}
