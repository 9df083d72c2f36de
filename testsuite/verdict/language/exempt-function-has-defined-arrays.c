#include <alloca.h>
static volatile int seen;
static void use(int *p) { if (*p) seen++; }
__attribute__((no_sanitize("memory"))) static void exempt(int n) {
    int fixed[1], variable[n];
    use(fixed);
    use(variable);
    use(alloca(sizeof(int)));
}
int main(int argc, char **argv) { exempt(argc); }
