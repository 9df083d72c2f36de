// FLAGS: -fsanitize=memory
// STDOUT: in main
// STDOUT: SUMMARY: MemorySanitizer
// STDOUT: dying
#include "../support/shadow.h"
#include <string.h>
void __sanitizer_report_error_summary(const char *line) { printf("%.24s\n", line); }
static void on_death(void) { puts("dying"), fflush(stdout); }
__attribute__((noinline)) static void name_caller(void) {
    char name[32];
    __sanitizer_symbolize_pc(__builtin_return_address(0), "%F", name, sizeof name);
    puts(name);
}
int main(void) {
    char bytes[16];
    name_caller();
    __sanitizer_set_report_path("log");
    REQUIRE(!strncmp(__sanitizer_get_report_path(), "log.", 4));
    __sanitizer_set_report_fd((void *)2);
    __sanitizer_set_death_callback(on_death);
    __sanitizer_unaligned_store32(bytes + 1, 7);
    REQUIRE(__sanitizer_unaligned_load32(bytes + 1) == 7);
    __msan_set_expect_umr(1);
    __msan_check_mem_is_initialized(bytes, 2);
    __msan_set_expect_umr(0);
    __msan_check_mem_is_initialized(bytes + 1, 5); // REPORT
}
