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
uint16_t __sanitizer_unaligned_load16(const void *address);
uint32_t __sanitizer_unaligned_load32(const void *address);
uint64_t __sanitizer_unaligned_load64(const void *address);
void __sanitizer_unaligned_store16(void *address, uint16_t value);
void __sanitizer_unaligned_store32(void *address, uint32_t value);
void __sanitizer_unaligned_store64(void *address, uint64_t value);

#endif
