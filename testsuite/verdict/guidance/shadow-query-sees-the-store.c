// `x` is defined when it is checked, but only the store removes the poison that the branch needed.
#include <sanitizer/msan_interface.h>
int main(int argc, char **argv) {
    int x;
    if (argc > 5 && x) return 2;
    x = 1;
    __msan_check_mem_is_initialized(&x, sizeof x);
}
