// FLAGS: -isystem /usr/include/libxml2
// LINK: -lxml2
#include "support/use-libxml2.h"
int main(void) { use_libxml2(); }
