// Carries and products spread upward only.
int main(void) {
    union { unsigned __int128 whole; unsigned long halves[2]; } u;
    u.halves[0] = 5;
    unsigned __int128 wide = (u.whole + 1) * 3;
    if ((unsigned long)wide != 18) return 2;
    if (wide >> 64) return 3; // REPORT
}
