// A record stays usable after an error in one of its members.
int twice;

struct members {
    int a;
    int a; // ERROR: duplicate member `a`
    int wide : 33; // ERROR: cannot have width 33
    float real : 1; // ERROR: cannot have type `float`
    struct members itself; // ERROR: incomplete type
    int early[]; // ERROR: flexible array
    int last;
};
union members *wrong_tag; // ERROR: was declared as `struct members`
enum { FIRST, FIRST }; // ERROR: redeclaration of `FIRST`

int not_constant = twice; // ERROR: not a constant
int outside[2] = {[2] = 1}; // ERROR: outside the array
struct { int x; } misnamed = {.y = 1}; // ERROR: no member named `y`
int from_string[] = "text"; // ERROR: cannot be initialised from
int surplus[1] = {1, 2}; // WARNING: too many elements

int uses(struct members *m, int n) {
    int n; // ERROR: redeclaration of `n`
    int sized[n] = {1}; // ERROR: variable size
    return m->wide + m->itself.a;
}
