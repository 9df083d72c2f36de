// Hashes, encrypts and signs random data with the installed libcrypto, into buffers that start
// undefined. Random output matches the pattern by chance, and every byte of it is branched on.
#include "../../support/shadow.h"
#include <openssl/bn.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <string.h>

static volatile int odd_bytes;

static void use(const unsigned char *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (bytes[i] & 1) odd_bytes++;
}

// The library writes these bytes too. They follow from `SEED`, so a run can be repeated.
static void choose(unsigned char *bytes, size_t size) {
    int seed = rand();
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    REQUIRE(EVP_DigestInit(context, EVP_shake128()) && EVP_DigestUpdate(context, &seed, sizeof seed));
    REQUIRE(EVP_DigestFinalXOF(context, bytes, size));
    EVP_MD_CTX_free(context);
}

static void hash(const unsigned char *text, size_t size) {
    unsigned char digest[EVP_MAX_MD_SIZE], tag[EVP_MAX_MD_SIZE], encoded[100];
    unsigned digest_size, tag_size;
    REQUIRE(EVP_Digest(text, size, digest, &digest_size, EVP_sha256(), NULL) && digest_size == 32);
    REQUIRE(HMAC(EVP_sha1(), digest, digest_size, text, size, tag, &tag_size) && tag_size == 20);
    use(digest, digest_size), use(tag, tag_size);
    REQUIRE(EVP_EncodeBlock(encoded, digest, digest_size) == 44 && strlen((char *)encoded) == 44);
    BIGNUM *number = BN_bin2bn(tag, tag_size, NULL);
    char *decimal = BN_bn2dec(number);
    REQUIRE(strspn(decimal, "0123456789") == strlen(decimal));
    OPENSSL_free(decimal), BN_free(number);
}

static int run_cipher(int encrypts, const unsigned char *key, const unsigned char *in, int size, unsigned char *out) {
    int body, tail;
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    REQUIRE(EVP_CipherInit_ex(context, EVP_aes_256_cbc(), NULL, key, key + 32, encrypts));
    REQUIRE(EVP_CipherUpdate(context, out, &body, in, size) && EVP_CipherFinal_ex(context, out + body, &tail));
    EVP_CIPHER_CTX_free(context);
    return body + tail;
}

static void encrypt_and_restore(const unsigned char *text, int size) {
    unsigned char key[48], *secret = malloc(size + 16), *restored = malloc(size + 32);
    choose(key, sizeof key);
    int secret_size = run_cipher(1, key, text, size, secret);
    use(key, sizeof key), use(secret, secret_size);
    REQUIRE(run_cipher(0, key, secret, secret_size, restored) == size && !memcmp(text, restored, size));
    free(secret), free(restored);
}

static void sign(const unsigned char *text, size_t size) {
    unsigned char signature[128];
    size_t signature_size = sizeof signature;
    unsigned char secret[32];
    choose(secret, sizeof secret);
    EVP_PKEY *key = EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, secret, sizeof secret);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    REQUIRE(EVP_DigestSignInit(context, NULL, NULL, NULL, key));
    REQUIRE(EVP_DigestSign(context, signature, &signature_size, text, size) && signature_size == 64);
    use(signature, signature_size);
    EVP_MD_CTX_free(context), EVP_PKEY_free(key);
}

static void use_openssl(void) {
    srand(getenv("SEED") ? atoi(getenv("SEED")) : 1);
    for (int size = 20; size < 400; size += 41) {
        unsigned char *text = malloc(size);
        choose(text, size);
        hash(text, size), encrypt_and_restore(text, size), sign(text, size);
        free(text);
    }
}
