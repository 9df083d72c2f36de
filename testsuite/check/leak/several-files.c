// FLAGS: support/store.c
char *store_copy(const char *text);
void store_keep(char *text);
void store_drop(char *text);
void store_show(const char *text);

int main(void) {
    store_keep(store_copy("kept"));
    store_drop(store_copy("dropped"));
    store_show(store_copy("shown")); // WARNING: `store_copy("shown")` is never freed
}
