/* With two arguments this prints an area. With fewer, it uses a side that was never set. */
#include <stdio.h>
#include <stdlib.h>

struct box {
    int width, height;
};

static int area(const struct box *box) {
    if (box->height > 0) return box->width * box->height;
    return 0;
}

int main(int argc, char **argv) {
    struct box *box = malloc(sizeof *box);
    if (argc > 1) box->width = atoi(argv[1]);
    if (argc > 2) box->height = atoi(argv[2]);
    printf("area %d\n", area(box));
    free(box);
    return 0;
}
