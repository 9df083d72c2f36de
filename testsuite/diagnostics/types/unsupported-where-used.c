// What is outside the dialect is named, but only where code would have to be made for it.
typedef float lanes __attribute__((vector_size(16)));
_Static_assert(sizeof(lanes) == 16 && sizeof(_Complex double) == 16, "");
_Complex double declared_only(_Complex double);
static inline lanes unused(lanes a) { __asm__("cpuid"); return __builtin_ia32_sqrtps(a + a); }

static inline void used(void) {
    __asm__("cpuid"); // ERROR: `asm` with instructions is not supported
}

void caller(lanes *vector) {
    if (0) __asm__("ud2");
    used();
    *vector += *vector; // ERROR: a vector type is not supported
    declared_only(1); // ERROR: `_Complex` is not supported
    __builtin_apply_args(); // ERROR: `__builtin_apply_args` is not supported
}
