// FLAGS: --query size@14
struct box { long id; int width, height; };
long serial;
int margin = 2; // SLICE
void resize(struct box *box, int width) { // SLICE
    box->width = width; // SLICE
}
void reset(struct box *box) {
    box->height = 0;
    box->id = ++serial;
}
long measure(struct box *box) {
    long id = box->id;
    int size = box->width + margin; // SLICE
    return size + id;
}
