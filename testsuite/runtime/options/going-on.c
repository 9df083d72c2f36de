// FLAGS: -fsanitize-recover=memory
// ENV: MSAN_OPTIONS=colour=1:print_summary=0,symbolize='maybe'
// STDERR: unknown option 'colour'
// STDERR: invalid value 'maybe' for option 'symbolize'
// STDERR: 2 warnings reported
// STDERR-NOT: SUMMARY
// STDOUT: finished
#include <stdio.h>
volatile int sink;
int main(void) {
    int fresh[4];
    for (int i = 0; i < 3; i++)
        if (fresh[i]) sink++; // REPORT
    if (fresh[3]) sink++; // REPORT
    puts("finished");
}
