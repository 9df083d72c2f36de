// Jumps and labels that have nowhere to go.
int statements(int n, double d) {
    break; // ERROR: not in a loop
    case 1:; // ERROR: not in a `switch`
    goto nowhere; // ERROR: label `nowhere` is not defined
here:
here:; // ERROR: duplicate label `here`
    switch (d) { case 1:; } // ERROR: cannot switch on `double`
    switch (n) {
    case -1 ... 3:
    case 2: // ERROR: duplicate label
    case n: // ERROR: must be an integer constant
    default:
    default: // ERROR: duplicate label
        continue; // ERROR: not in a loop
    }
    for (static int i;;) break; // ERROR: only declare automatic variables
    goto within; // ERROR: enters a statement expression
    ({ within:; });
    goto past; // ERROR: variably modified
    int sized[n];
past:
    return; // WARNING: returns no value
}

void defined(void) {}
void defined(void) {} // ERROR: redefinition of `defined`
