// Each row calls a function on a fresh undefined block, and gives how many bytes that defines.
// FLAGS: -w
// LINK: -lm
#define _GNU_SOURCE
#include "../support/shadow.h"
#include <arpa/inet.h>
#include <fcntl.h>
#include <fenv.h>
#include <math.h>
#include <netdb.h>
#include <pthread.h>
#include <regex.h>
#include <semaphore.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>
#include <wchar.h>

enum { ROOM = 1024 };

// Nothing after those bytes may be defined, and nothing there may have been written. The call can
// write less than it defines, since a structure has padding.
#define ROW(size, call)                                                                            \
    do {                                                                                           \
        void *out = malloc(ROOM);                                                                  \
        call;                                                                                      \
        EXACTLY(out, size);                                                                        \
        for (size_t at = (size); at < ROOM; at++) UNDEFINED((char *)out + at);                     \
        out = memset(out, 0x5a, ROOM);                                                             \
        call;                                                                                      \
        for (size_t at = (size); at < ROOM; at++) REQUIRE(((char *)out)[at] == 0x5a);              \
        free(out);                                                                                 \
    } while (0)

static void files(void) {
    int file = open("file", O_RDWR | O_CREAT, 0600);
    REQUIRE(write(file, "hello", 5) == 5 && !symlink("file", "link"));
    ROW(3, pread(file, out, 100, 2));
    ROW(0, pread(file, out, 100, 5));
    ROW(0, read(-1, out, 100));
    ROW(4, readlink("link", out, 100));
    ROW(2, readlinkat(AT_FDCWD, "link", out, 2));
    ROW(0, readlink("file", out, 100));
    ROW(2, realpath("/.", out));
    ROW(2 * sizeof(int), pipe2(out, 0));
    ROW(sizeof(struct stat), fstat(file, out));
    ROW(sizeof(struct stat), fstatat(AT_FDCWD, "link", out, 0));
    ROW(0, lstat("absent", out));
    ROW(sizeof(struct statfs), statfs(".", out));
    ROW(sizeof(struct statvfs), fstatvfs(file, out));
    FILE *stream = fdopen(file, "r");
    ROW(5, (rewind(stream), fread(out, 1, 100, stream)));
    ROW(3, (rewind(stream), fgets(out, 3, stream)));
    ROW(6, (rewind(stream), fgets(out, 100, stream)));
    ROW(0, fgets(out, 100, stream));
    ROW(sizeof(fpos_t), fgetpos(stream, out));
}

static void processes(void) {
    ROW(sizeof(struct rusage), getrusage(RUSAGE_SELF, out));
    ROW(sizeof(struct rlimit), getrlimit(RLIMIT_CORE, out));
    ROW(sizeof(struct rlimit), prlimit(0, RLIMIT_CORE, NULL, out));
    ROW(sizeof(struct utsname), uname(out));
    ROW(sizeof(struct sysinfo), sysinfo(out));
    ROW(sizeof(struct tms), times(out));
    ROW(sizeof(cpu_set_t), sched_getaffinity(0, sizeof(cpu_set_t), out));
    ROW(sizeof(unsigned), getcpu(out, NULL));
    ROW(sizeof(sigset_t), sigprocmask(SIG_BLOCK, NULL, out));
    ROW(sizeof(stack_t), sigaltstack(NULL, out));
    ROW(sizeof(posix_spawnattr_t), posix_spawnattr_init(out));
    ROW(sizeof(posix_spawn_file_actions_t), posix_spawn_file_actions_init(out));
    ROW(sizeof(ucontext_t), getcontext(out));
    ROW(13, getrandom(out, 13, 0));
}

static void threads(void) {
    ROW(sizeof(pthread_attr_t), pthread_attr_init(out));
    ROW(sizeof(pthread_mutex_t), pthread_mutex_init(out, NULL));
    ROW(sizeof(pthread_mutexattr_t), pthread_mutexattr_init(out));
    ROW(sizeof(pthread_cond_t), pthread_cond_init(out, NULL));
    ROW(sizeof(pthread_rwlock_t), pthread_rwlock_init(out, NULL));
    ROW(sizeof(pthread_rwlockattr_t), pthread_rwlockattr_init(out));
    ROW(sizeof(pthread_barrier_t), pthread_barrier_init(out, NULL, 2));
    ROW(sizeof(pthread_key_t), pthread_key_create(out, NULL));
    ROW(sizeof(sem_t), sem_init(out, 0, 0));
}

static void clocks(void) {
    time_t epoch = 0;
    struct timespec instant = {0, 1}, invalid = {0, -1};
    ROW(sizeof(time_t), time(out));
    ROW(sizeof(struct timeval), gettimeofday(out, NULL));
    ROW(sizeof(struct timespec), clock_gettime(CLOCK_MONOTONIC, out));
    ROW(sizeof(struct itimerval), getitimer(ITIMER_REAL, out));
    ROW(sizeof(struct tm), gmtime_r(&epoch, out));
    ROW(26, ctime_r(&epoch, out));
    ROW(5, strftime(out, 100, "%Y", gmtime(&epoch)));
    ROW(0, nanosleep(&instant, out));
    ROW(0, nanosleep(&invalid, out));
    ROW(0, clock_nanosleep(CLOCK_MONOTONIC, 0, &invalid, out));
}

static void text(void) {
    regex_t words;
    REQUIRE(!regcomp(&words, "(b+)", REG_EXTENDED));
    ROW(2 * sizeof(regmatch_t), regexec(&words, "abb", 2, out, 0));
    ROW(0, regexec(&words, "a", 2, out, 0));
    ROW(4, regerror(REG_NOMATCH, &words, out, 4));
    ROW(9, stpncpy(out, "ab", 9));
    ROW(2, memccpy(out, "a:bc", ':', 4));
    ROW(4, strxfrm(out, "abc", 100));
    ROW(3, snprintf(out, 3, "%d", 12345));
    ROW(sizeof(short), sscanf("7", "%hd", out));
    ROW(0, sscanf("x", "%d", out));
    ROW(3, sscanf("ab1", "%[a-z]", out));
    ROW(sizeof(char *), strtod("1.5", out));
    ROW(3 * sizeof(wchar_t), mbstowcs(out, "ab", 100));
    ROW(2, wcstombs(out, L"abc", 2));
    ROW(3 * sizeof(wchar_t), swprintf(out, 100, L"%d", 12));
    ROW(4, inet_pton(AF_INET, "1.2.3.4", out));
    ROW(16, inet_pton(AF_INET6, "::1", out));
    ROW(0, inet_pton(AF_INET, "text", out));
    ROW(8, inet_ntop(AF_INET, "\1\2\3\4", out, 100));
    ROW(sizeof(int), frexp(8, out));
    ROW(sizeof(int), remquol(8, 3, out));
    ROW(sizeof(double), modf(1.5, out));
    ROW(sizeof(fenv_t), fegetenv(out));
}

int main(void) { files(), processes(), threads(), clocks(), text(); }
