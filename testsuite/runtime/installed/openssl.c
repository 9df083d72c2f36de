// LINK: -lcrypto
#include "support/use-openssl.h"
int main(void) { use_openssl(); }
