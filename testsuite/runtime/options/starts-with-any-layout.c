#include "../support/shadow.h"
#include <pthread.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <unistd.h>
static void *work(void *result) { return result; }
int main(int argc, char **argv) {
    struct rlimit stack;
    pthread_t thread;
    getrlimit(RLIMIT_STACK, &stack);
    if (argc == 1) {
        stack.rlim_cur = stack.rlim_max;
        REQUIRE(!setrlimit(RLIMIT_STACK, &stack));
        personality(ADDR_NO_RANDOMIZE | ADDR_COMPAT_LAYOUT);
        execl("/proc/self/exe", argv[0], "again", (char *)0);
    }
    REQUIRE(argc == 2 && stack.rlim_cur == stack.rlim_max);
    REQUIRE(!pthread_create(&thread, 0, work, 0) && !pthread_join(thread, 0));
    UNDEFINED(malloc(1));
}
