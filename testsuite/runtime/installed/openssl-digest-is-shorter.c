// LINK: -lcrypto
#include "support/use-openssl.h"
int main(void) {
    use_openssl();
    // The bug: it compares as many bytes as the longest digest has.
    unsigned char first[EVP_MAX_MD_SIZE], second[EVP_MAX_MD_SIZE];
    EVP_Digest("text", 4, first, NULL, EVP_sha256(), NULL);
    EVP_Digest("text", 4, second, NULL, EVP_sha256(), NULL);
    return memcmp(first, second, sizeof first) ? 2 : 0; // REPORT
}
