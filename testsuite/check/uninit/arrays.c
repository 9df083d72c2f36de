#include <string.h>

int one_short(void) {
    int a[8];
    for (int i = 0; i < 7; i++) a[i] = i;
    return a[7]; // WARNING: [uninit]
}

int filled(int k) {
    int a[5000];
    for (int i = 0; i < 5000; i++) a[i] = i;
    return a[4999] + a[k];
}

int filled_to_a_bound(int n) {
    int a[64];
    for (int i = 0; i < n; i++) a[i] = i;
    return a[0];
}

int never_filled(int k) {
    int a[4];
    return a[k]; // WARNING: [uninit]
}

void appended(void) {
    char text[16];
    strcat(text, "a"); // WARNING: reads uninitialised memory
}
