// A failed expectation prints its line and ends the test.
int printf(const char *, ...);
void exit(int);
#define EXPECT(...) \
    ((__VA_ARGS__) ? (void)0 : (printf("line %d: %s\n", __LINE__, #__VA_ARGS__), exit(1)))
#define HAS_TYPE(value, type) _Static_assert(_Generic((value), type: 1, default: 0), #value)
