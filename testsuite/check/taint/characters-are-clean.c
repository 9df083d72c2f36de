#include <ctype.h>
#include <stdio.h>

struct buffer { char *next; size_t used; char bytes[64]; };

int letters(void) {
    int counts[26] = {0};
    for (int c; (c = getchar()) != EOF;)
        if (isalpha(c)) counts[tolower(c) - 'a']++;
    return counts[0];
}

int beside_a_buffer(size_t at) {
    struct buffer buffer;
    buffer.next = buffer.bytes, buffer.used = 1;
    buffer.next[at] = getchar();
    return buffer.next[buffer.used];
}

struct scanner { int ahead; };

int digits(struct scanner *scanner) {
    int count = 0;
    for (; isdigit(scanner->ahead); count++) scanner->ahead = getchar();
    return count;
}
