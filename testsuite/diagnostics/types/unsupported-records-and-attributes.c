// A type or function that is outside the dialect stops nothing until it is used, and is then named.
struct __attribute__((ms_struct)) idle { char a : 1; int b : 1; };
typedef int __attribute__((ms_abi)) (*idle_callback)(void);
int idle_function(void) __attribute__((ms_abi));
static int idle_choice(void) __attribute__((ifunc("resolve")));
static inline int idle_member(int n) { struct s { char bytes[n]; } v; return sizeof v; }

typedef int __attribute__((mode(HI), vector_size(8))) lanes;
_Static_assert(sizeof(lanes) == 8, "");
_Static_assert(sizeof(_Complex long) == 16 && sizeof(_Complex long long) == 16, "");

int exported_choice(void) __attribute__((ifunc("resolve"))); // ERROR: attribute `ifunc`
void *resolve(void) { return 0; }

int redeclared(void);
int redeclared(void) __attribute__((ms_abi)); // ERROR: attribute `ms_abi` is not supported
int redeclared(void);

int variadic(int, ...);
extern inline __attribute__((gnu_inline, always_inline)) int forward(int first, ...) {
    return variadic(first, __builtin_va_arg_pack()); // ERROR: `__builtin_va_arg_pack`
}
int forwards(void) { return forward(1, 2); }

int user(int n, void *memory) {
    struct __attribute__((ms_struct)) laid_out { int a : 1; }; // ERROR: attribute `ms_struct`
    struct laid_out one;
    struct sized { char bytes[n]; int after : 3; }; // ERROR: a bit-field after a member of variable size
    ((struct sized *)memory)->after = sizeof(struct sized[2]);
    return redeclared();
}
