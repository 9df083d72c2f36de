// FLAGS: -fsanitize-recover=memory
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>
volatile long sink;
int main(void) {
    char text[8], copy[8];
    struct tm date;
    int null = open("/dev/null", O_WRONLY);
    text[7] = 0, date.tm_min = 0;
    struct iovec part = {text, 8};
    sink = strlen(text); // REPORT
    sink = strcmp(text, "a"); // REPORT
    sink = memcmp(text, "abcdefg", 8); // REPORT
    strcpy(copy, text); // REPORT
    sink = atoi(text); // REPORT
    sink = access(text, F_OK); // REPORT
    sink = write(null, text, 8); // REPORT
    sink = writev(null, &part, 1); // REPORT
    sink = snprintf(copy, 8, "%2$s%1$d", 1, text); // REPORT
    sink = strftime(copy, 8, "%M", &date);
    sink = strftime(copy, 8, "%S", &date); // REPORT
}
