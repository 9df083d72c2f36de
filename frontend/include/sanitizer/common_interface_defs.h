/* The functions that all sanitizers share, with the names and types that clang gives them. */
#ifndef __USHER_COMMON_INTERFACE_DEFS_H
#define __USHER_COMMON_INTERFACE_DEFS_H

#include <stddef.h>
#include <stdint.h>

/* Sends reports to the file "path.PID", or to a descriptor that is cast to a pointer. */
void __sanitizer_set_report_path(const char *path);
void __sanitizer_set_report_fd(void *fd);
/* The file that reports go to, or NULL for standard error. */
const char *__sanitizer_get_report_path(void);

/* A program may define this to receive the SUMMARY line of each report. */
void __sanitizer_report_error_summary(const char *summary);

/* Has `callback` run before a report ends the program. */
void __sanitizer_set_death_callback(void (*callback)(void));

/* Returns 1 to the first caller and 0 to the others, so that only one thread reports a crash. */
int __sanitizer_acquire_crash_state(void);

/* Prints the caller's stack as a report would. */
void __sanitizer_print_stack_trace(void);

/* Describes a code or a data address in `buffer`. */
void __sanitizer_symbolize_pc(void *pc, const char *format, char *buffer, size_t size);
void __sanitizer_symbolize_global(void *address, const char *format, char *buffer, size_t size);

/* Loads and stores that need no alignment and carry the shadow along. */
#define __USHER_UNALIGNED(bits) \
    static __inline__ uint##bits##_t __sanitizer_unaligned_load##bits(const void *address) { \
        uint##bits##_t value; \
        __builtin_memcpy(&value, address, sizeof value); \
        return value; \
    } \
    static __inline__ void __sanitizer_unaligned_store##bits(void *address, uint##bits##_t value) { \
        __builtin_memcpy(address, &value, sizeof value); \
    }
__USHER_UNALIGNED(16)
__USHER_UNALIGNED(32)
__USHER_UNALIGNED(64)
#undef __USHER_UNALIGNED

#endif
