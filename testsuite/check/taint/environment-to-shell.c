// SHOWS: untrusted data comes from `getenv("EDITOR")`
// SHOWS: passes through `snprintf(
// SHOWS: used as a shell command here
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char command[256];
    const char *editor = getenv("EDITOR");
    if (!editor) return 1;
    snprintf(command, sizeof command, "%s notes.txt", editor);
    return system(command); // WARNING: takes untrusted data as a shell command [taint]
}
