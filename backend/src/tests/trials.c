/* Runs each trial in the table on a fresh buffer, and prints the buffer. */
#include <stdio.h>
#include <string.h>

struct trial {
    void (*function)(void *);
    unsigned long size;
    unsigned char input[];
};

extern struct trial trials[];

int main(void) {
    for (struct trial *trial = trials; trial->function;) {
        _Alignas(16) unsigned char buffer[SIZE] = {0};
        memcpy(buffer, trial->input, trial->size);
        trial->function(buffer);
        fwrite(buffer, 1, SIZE, stdout);
        trial = (struct trial *)(trial->input + (trial->size + 7) / 8 * 8);
    }
}
