// NO-INTERPRETER: driver
// The program imports no function of the library.
struct driver { void (*read)(int *); };
#ifdef FOREIGN
static void read_five(int *out) { *out = 5; }
const struct driver driver = { read_five };
#else
extern const struct driver driver;
int main(void) {
    int written, unset;
    driver.read(&written);
    if (written != 5) return 2;
    if (unset) return 3; // REPORT
}
#endif
