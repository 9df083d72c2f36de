#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv) {
    const char *command = "true";
    for (int option; (option = getopt(argc, argv, "c:")) != -1;)
        if (option == 'c') command = optarg;
    system(command); // WARNING: as a shell command [taint]
    execlp("wc", "wc", "-c", argv[1], (char *)0);
    execl("/bin/sh", "sh", "-c", argv[1], (char *)0); // WARNING: as a shell command [taint]
}
