struct box {
    long width, height;
};

/* Sets as many of the box's sides as there are in `sides`. */
struct box *new_box(int count, char **sides);
long area(const struct box *box);
