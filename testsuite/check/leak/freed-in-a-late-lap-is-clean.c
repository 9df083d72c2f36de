#include <stdlib.h>

int main(void) {
    char *table[1000] = {0};
    table[700] = malloc(1);
    for (int i = 0; i < 1000; i++)
        if (table[i]) free(table[i]);
}
