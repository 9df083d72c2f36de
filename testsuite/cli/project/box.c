#include "shapes.h"
#include <stdlib.h>

struct box *new_box(int count, char **sides) {
    struct box *box = malloc(sizeof *box);
    if (count > 0) box->width = strtol(sides[0], NULL, 10);
    if (count > 1) box->height = strtol(sides[1], NULL, 10);
    return box;
}
