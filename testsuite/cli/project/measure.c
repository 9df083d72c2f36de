#include "shapes.h"

long area(const struct box *box) {
    long product = 0;
    if (box->height > 0) product = box->width * box->height;
    return product;
}
