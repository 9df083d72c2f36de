// LINK: -lz
#include "support/use-zlib.h"
int main(void) { use_zlib(); }
