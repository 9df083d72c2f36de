// Each invalid declaration gets one error, and the uses of its name get none.
int twice = 1;
int twice = 2; // ERROR: redefinition of `twice`
int changes(int);
long changes(int); // ERROR: conflicting types for `changes`
int promoted();
int promoted(char); // ERROR: conflicting types
int external;
static int external; // ERROR: is declared `static` after
typedef int number;
typedef long number; // ERROR: conflicting types for `number`
int negative[sizeof(int) == 4 ? -1 : 1]; // ERROR: length is negative
int varying[twice]; // ERROR: must be a constant
char enormous[1ul << 63]; // ERROR: too large
short long mixed; // ERROR: invalid combination
static extern int classes; // ERROR: more than one storage class
restrict int restricted; // ERROR: `restrict` needs a pointer
int returns_array(void)[2]; // ERROR: cannot return
void nothings[2]; // ERROR: cannot have elements
int two_voids(void, int); // ERROR: `void` must be the only parameter
int same_names(int a, int a); // ERROR: redeclaration of `a`
_Alignas(3) int odd; // ERROR: power of two
struct unknown never_completed; // ERROR: incomplete type
_Static_assert(sizeof(long) == 4, "small"); // ERROR: static assertion failed: small

int starred[*]; // ERROR: only for the parameters

int uses(void) { return negative[0] + varying[0] + mixed; }
