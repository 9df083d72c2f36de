// The first branch is decided by a defined bit, which says nothing of the rest.
int main(int argc, char **argv) {
    unsigned fresh[1];
    unsigned x = fresh[0] | 1;
    if (x == 0) return 2;
    switch (x) { // REPORT
    case 3: return 3;
    }
}
