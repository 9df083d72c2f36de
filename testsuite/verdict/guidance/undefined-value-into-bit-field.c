// The slow version masks the undefined value, and the merged word must keep that shadow.
struct flags { unsigned low : 5, high : 9; };
static struct flags shared;
int main(int argc, char **argv) {
    unsigned level;
    if (argc > 3) level = 1;
    shared.low = level;
    if (shared.high) return 2;
    if (shared.low) return 3; // REPORT
}
