/* What a program can ask of the sanitizer, with the names and types of MemorySanitizer's interface.
   Call these under `#if __has_feature(memory_sanitizer)`. */
#ifndef __USHER_MSAN_INTERFACE_H
#define __USHER_MSAN_INTERFACE_H

#include <sanitizer/common_interface_defs.h>

/* Marks bytes as defined: `size` of them, or a string with its terminator. */
void __msan_unpoison(const volatile void *address, size_t size);
void __msan_unpoison_string(const volatile char *string);
/* Marks the first `count` arguments of the next call as defined. */
void __msan_unpoison_param(size_t count);

/* Marks bytes as undefined. */
void __msan_poison(const volatile void *address, size_t size);
/* The same, with the caller as their origin: for a program's own allocator. */
void __msan_allocated_memory(const volatile void *address, size_t size);
/* The same, for an object whose life has ended. */
void __sanitizer_dtor_callback(const volatile void *address, size_t size);
void __sanitizer_dtor_callback_fields(const volatile void *address, size_t size);
void __sanitizer_dtor_callback_vptr(const volatile void *address);
/* Marks as undefined exactly the bits that are set in `shadow`. */
void __msan_partial_poison(const volatile void *address, void *shadow, size_t size);
/* Makes the bytes at `to` as defined as those at `from`, and leaves their values. */
void __msan_copy_shadow(const volatile void *to, const volatile void *from, size_t size);

/* The offset of the first byte with an undefined bit, or -1 if there is none. */
intptr_t __msan_test_shadow(const volatile void *address, size_t size);
/* Reports if any of the bytes has an undefined bit. */
void __msan_check_mem_is_initialized(const volatile void *address, size_t size);
/* Prints the shadow to standard error, with origins and without. */
void __msan_print_shadow(const volatile void *address, size_t size);
void __msan_dump_shadow(const volatile void *address, size_t size);

/* The level of -fsanitize-memory-track-origins, or 0. */
int __msan_get_track_origins(void);
void __msan_set_origin(const volatile void *address, size_t size, uint32_t origin);
uint32_t __msan_get_origin(const volatile void *address);
/* Whether `origin` is `ancestor` or came from it through stores. */
int __msan_origin_is_descendant_or_same(uint32_t origin, uint32_t ancestor);
/* The origin in the latest report. */
uint32_t __msan_get_umr_origin(void);

/* After a call with 1, reports are silent. The call with 0 fails if there was none. */
void __msan_set_expect_umr(int expect);
/* Whether the program goes on after a report. */
void __msan_set_keep_going(int keep_going);
/* Has `callback` run before a report ends the program. */
void __msan_set_death_callback(void (*callback)(void));
/* A program may define this to give options. MSAN_OPTIONS overrides them. */
const char *__msan_default_options(void);
/* Whether a tool instruments the libraries at run time. */
int __msan_has_dynamic_component(void);

/* Between these two, this thread's calls of the C library are not checked. */
void __msan_scoped_disable_interceptor_checks(void);
void __msan_scoped_enable_interceptor_checks(void);

/* Call these before and after a switch to another stack. */
void __msan_start_switch_fiber(const void *bottom, size_t size);
void __msan_finish_switch_fiber(const void **old_bottom, size_t *old_size);

#endif
