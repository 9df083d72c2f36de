// An undefined value is reported where it decides something, and not where it is only carried.
// FLAGS: -fsanitize-recover=memory
static int sink;
static int falls_off(void) {}

int main(int count, char **args) {
    int unset;
    int carried = count && unset;
    falls_off();
    if (unset | 1) sink++;
    if (carried) sink++; // REPORT

    struct { int early, late, unnamed; } self = {.early = self.late, .late = 1};
    if (self.late && !self.unnamed) sink++;
    if (self.early) sink++; // REPORT

    struct { unsigned set : 3, other : 3; } bits;
    bits.set = 5;
    if (bits.set == 5) sink++;
    if (bits.other) sink++; // REPORT
}
