// NO-INTERPRETER: fmemopen
#include <stdio.h>
int main(void) {
    char text[32];
    FILE *stream = fmemopen(text, sizeof text, "w");
    fprintf(stream, "%d words", 2);
    fclose(stream);
    if (text[0] != '2' || text[7] != 0) return 2;
    if (text[20]) puts("more"); // REPORT
}
