int most_common(const unsigned char *text) {
    int counts[256];
    for (; *text; text++) counts[*text]++; // WARNING: is computed from an uninitialised value
    return counts['e'];
}

int cleared(const unsigned char *text) {
    int counts[256];
    for (int i = 0; i < 256; i++) counts[i] = 0;
    for (; *text; text++) counts[*text]++;
    return counts['e'];
}

int searched(int count, int wanted) {
    int order[8], at = 0;
    for (int i = 0; i < 4; i++) order[i] = i;
    while (order[at] != wanted) at++;
    return at + count;
}
