// A pointer that is copied a byte at a time still points to its object.
int main(void) {
    int fresh, value = 1, *from = &value, *to;
    for (unsigned i = 0; i < sizeof to; i++) ((char *)&to)[i] = ((char *)&from)[i];
    *to = fresh;
    if (value) return 2; // REPORT
}
