// The first check lies on one path only, so the second has to stay.
int main(int argc, char **argv) {
    int table[2] = {0, 0}, indices[1];
    int index = indices[0];
    if (argc > 5) return table[index];
    return table[index + 1]; // REPORT
}
