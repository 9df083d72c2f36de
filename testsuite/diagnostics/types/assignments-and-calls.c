// Bad conversions are errors where gcc 12 has errors, and warnings where it has warnings.
struct point { int x; const int y; unsigned bit : 1; } point;
int takes_one(int);
void nothing(void);

void expressions(int *p, double d, const char *text) {
    int array[2];
    -d = 2; // ERROR: not an lvalue
    ((long)p)++; // ERROR: not an lvalue
    array = p; // ERROR: is an array
    *text = 0; // ERROR: read-only
    point = point; // ERROR: read-only
    p = d; // ERROR: not possible
    d = nothing(); // ERROR: not possible
    takes_one(); // ERROR: too few arguments
    takes_one(1, 2); // ERROR: too many arguments
    d(); // ERROR: is not a function
    _Generic(d, int: 1); // ERROR: no association matches `double`
    __builtin_clz(); // ERROR: wrong number of arguments
    p = 1; // WARNING: without a cast
    p = &d; // WARNING: incompatible type
    char *writable = text; // WARNING: drops a qualifier
    undeclared(); // WARNING: implicit declaration of function `undeclared`
}
