// FLAGS: -fsanitize-memory-track-origins=2
#include "../support/shadow.h"
#include <pthread.h>
#include <sys/resource.h>
static void *churn(void *seed) {
    static void *held[256];
    unsigned state = (long)seed;
    for (int i = 0; i < 256; i++) {
        state = state * 1103515245 + 12345;
        held[i] = i % 2 ? realloc(held[i], 1 + (state >> 20)) : (free(held[i]), malloc(i ? 48 : state >> 12));
    }
    return 0;
}
static long peak_after(int rounds) {
    struct rusage usage;
    for (long i = 0; i < rounds; i++) {
        pthread_t thread;
        REQUIRE(!pthread_create(&thread, 0, churn, (void *)(i * 7919)) && !pthread_join(thread, 0));
    }
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}
int main(void) {
    long early = peak_after(30);
    REQUIRE(peak_after(150) < early + 8192);
}
