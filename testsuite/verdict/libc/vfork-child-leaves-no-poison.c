// The child never returns from `half`, whose frame lies where that of `whole` will.
// NO-INTERPRETER: vfork
#include <sys/wait.h>
#include <unistd.h>
#define APART __attribute__((noinline)) static
APART int sum(const int *p, int n) { int s = 0; while (n--) s += p[n]; return s; }
APART void half(int n) { int a[256]; a[0] = 0; _exit(sum(a, n)); }
APART int whole(int n) { int a[200] = {0}; return sum(a, 200 * n); }
int main(int argc, char **argv) {
    int status;
    if (!vfork()) half(argc);
    if (wait(&status) < 0 || status) return 2;
    return whole(argc);
}
