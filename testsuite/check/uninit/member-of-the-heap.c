#include <stdio.h>
#include <stdlib.h>

struct box { int width, height; };

static struct box *box_new(int width) {
    struct box *box = malloc(sizeof *box);
    if (!box) exit(1);
    box->width = width;
    return box;
}

static int area(const struct box *box) {
    if (box->height > 0) return box->width * box->height; // WARNING: [uninit]
    return 0;
}

int main(void) {
    struct box *box = box_new(2), copy = *box;
    printf("%d %d\n", copy.width, area(box));
    free(box);
}
