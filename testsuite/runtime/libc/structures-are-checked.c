// FLAGS: -fsanitize-recover=memory
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/select.h>
#include <sys/stat.h>
int main(void) {
    struct timespec times[2], no_time = {0};
    times[0].tv_nsec = UTIME_NOW, times[1].tv_nsec = UTIME_OMIT;
    utimensat(AT_FDCWD, "absent", times, 0);
    times[1].tv_nsec = 0;
    utimensat(AT_FDCWD, "absent", times, 0); // REPORT
    sigset_t mask;
    pselect(0, NULL, NULL, NULL, &no_time, &mask); // REPORT
    pthread_mutex_t mutex;
    pthread_mutexattr_t attributes;
    pthread_mutex_init(&mutex, &attributes); // REPORT
}
