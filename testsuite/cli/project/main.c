#include "shapes.h"
#include <stdio.h>

int main(int argc, char **argv) {
    printf("area %ld\n", area(new_box(argc - 1, argv + 1)));
    return 0;
}
