// A merge of a constant with an undefined value is not that constant, as a φ or as a select.
int main(int argc, char **argv) {
    int flag;
    if (argc > 1)
        flag = 1;
    if (flag) // REPORT
        return 0;
    return 0;
}
