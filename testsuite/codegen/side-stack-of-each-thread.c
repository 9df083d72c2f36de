// A thread's arrays are its own, and their memory is unmapped when it ends.
// FLAGS: -pthread
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

static pthread_barrier_t all_filled;
static volatile int length = 1000;

static void *work(void *letter) {
    char own[length];
    memset(own, *(char *)letter, length);
    pthread_barrier_wait(&all_filled);
    assert(own[0] == *(char *)letter && own[length - 1] == own[0]);
    pthread_exit((void *)((uintptr_t)own & -4096));
}

int main(void) {
    pthread_t threads[4];
    void *pages[4];
    pthread_barrier_init(&all_filled, NULL, 4);
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, work, &"abcd"[i]);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], &pages[i]);
    for (int i = 0; i < 4; i++)
        assert(msync(pages[i], 4096, MS_ASYNC) == -1);
}
