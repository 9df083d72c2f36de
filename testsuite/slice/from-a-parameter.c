// FLAGS: --query n@4
int puts(const char *);
static void show(int n, const char *text) { // SLICE
    if (n) puts(text); // SLICE
}
int main(void) {
    const char *text = "text";
    int count = 2;     // SLICE
    show(count, text); // SLICE
    show(5, "five");   // SLICE
    puts(text);
}
