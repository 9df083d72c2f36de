#include <stdlib.h>
int main(void) {
    char fresh, text[8], *end;
    text[0] = '1', text[1] = ' ', text[2] = 'x';
    if (strtol(text, &end, 10) != 1) return 2;
    end[1] = fresh;
    if (text[2]) return 3; // REPORT
}
