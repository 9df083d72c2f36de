// SHOWS: `number` is declared with no value
// SHOWS: calls `parse`
// SHOWS: suppose that `*text < '0'` is true
// SHOWS: used here
static void parse(const char *text, int *number) {
    if (*text < '0') return;
    *number = *text - '0';
}

int twice(const char *text) {
    int number;
    parse(text, &number);
    return 2 * number; // WARNING: [uninit]
}
