#include <pthread.h>
#include <stdlib.h>

static void *work(void *job) {
    free(job);
    return NULL;
}

int main(void) {
    pthread_t thread;
    int *job = malloc(sizeof *job);
    if (pthread_create(&thread, NULL, work, job)) return free(job), 1;
    pthread_join(thread, NULL);
}
