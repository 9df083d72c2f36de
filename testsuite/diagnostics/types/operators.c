// Each operator rejects the operands that it cannot take.
struct point { int x; const int y; unsigned bit : 1; } point;
struct opaque *opaque;

void expressions(int *p, double d, const char *text) {
    register int fast = 0;
    missing + 1; // ERROR: `missing` is undeclared
    missing + 2;
    point.z; // ERROR: has no member named `z`
    p->x; // ERROR: is not a struct or union
    opaque->x; // ERROR: incomplete type
    sizeof *opaque; // ERROR: incomplete type
    opaque + 1; // ERROR: incomplete type
    sizeof point.bit; // ERROR: bit-field
    &point.bit; // ERROR: address of a bit-field
    &fast; // ERROR: `register`
    *d; // ERROR: is not a pointer
    d % 2; // ERROR: invalid operands
    p + p; // ERROR: invalid operands
    p - text; // ERROR: invalid operands
    ~d; // ERROR: invalid operand
    d[1]; // ERROR: not an array or a pointer
    !point; // ERROR: invalid operand
    point && 1; // ERROR: a scalar is needed
    1 ? point : 2; // ERROR: invalid operands
    (int *)d; // ERROR: cannot cast
}
