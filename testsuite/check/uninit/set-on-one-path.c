// SHOWS: `result` is declared with no value
// SHOWS: suppose that `n > 0` is false
int sign(int n) {
    int result;
    if (n > 0) result = 1;
    else if (n < 0) result = -1;
    return result; // WARNING: the returned value `result` is uninitialised [uninit]
}
