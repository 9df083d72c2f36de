#include <stdio.h>
#include <string.h>
static _Alignas(16) char pool[1 << 20];
static size_t used;
void *malloc(size_t size) { return pool + (used += (size + 31) & -16ul) - ((size + 15) & -16ul); }
void free(void *block) {}
void *calloc(size_t count, size_t size) { return malloc(count * size); }
void *realloc(void *old, size_t size) { return old ? memmove(malloc(size), old, size) : malloc(size); }
int main(void) {
    char *copy = strdup("ours");
    puts(copy); // STDOUT: ours
    return copy > pool && copy < pool + sizeof pool ? 0 : 2;
}
