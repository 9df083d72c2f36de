// FLAGS: -pthread
#ifdef FOREIGN
_Thread_local int in_library = 9;
int read_in_library(void) { return in_library; }
#else
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

extern _Thread_local int in_library;
int read_in_library(void);
_Thread_local long initialised = 5;
static _Thread_local _Alignas(64) char zeroed[100];

static _Atomic unsigned char narrow;
static _Atomic long wide;
static _Atomic unsigned __int128 widest;
static int swapped;

static void *work(void *unused) {
    assert(initialised == 5 && zeroed[99] == 0 && in_library == 9 && (uintptr_t)zeroed % 64 == 0);
    for (int turn = 0; turn < 10000; turn++) {
        initialised++, zeroed[99] ^= 1, in_library++;
        narrow++, wide -= 3, widest += (unsigned __int128)1 << 60;
        int seen = __atomic_load_n(&swapped, __ATOMIC_RELAXED);
        while (!__atomic_compare_exchange_n(&swapped, &seen, seen + 2, 0, 5, 5))
            ;
    }
    assert(initialised == 10005 && read_in_library() == 10009);
    return unused;
}

int main(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        pthread_create(&threads[i], NULL, work, NULL);
    work(NULL);
    for (int i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
    assert(narrow == 40000 % 256 && wide == -120000 && widest >> 60 == 40000 && swapped == 80000);
}
#endif
