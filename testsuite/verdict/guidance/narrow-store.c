// A store of one byte does not define the word.
static union { unsigned word; unsigned char low; } *view;
int main(void) {
    __typeof__(*view) u;
    view = &u;
    view->low = 1;
    if ((view->word & 0xff) != 1) return 2;
    if (view->word >> 8) return 3; // REPORT
}
