#define _GNU_SOURCE
#include "../support/shadow.h"
#include <string.h>
#include <wchar.h>
#define FRESH (p = malloc(64))
int main(void) {
    char *p, *end, *rest;
    const char *volatile word = "four";
    strcpy(FRESH, word); EXACTLY(p, 5);
    strcat(p, word); EXACTLY(p, 9);
    strncat(p, word, 2); EXACTLY(p, 11);
    strncpy(FRESH, word, 9); EXACTLY(p, 9);
    strncpy(FRESH, word, 2); EXACTLY(p, 2);
    REQUIRE(strncmp(p, "fox", 2) == 0 && strcmp(p, "a") > 0 && strnlen(p, 2) == 2);
    REQUIRE(memchr(p, 'o', 64) == p + 1 && strchr(p, 'f') == p && memcmp(p, "fa......", 8) > 0);
    REQUIRE(memccpy(FRESH, word, 'u', 5) == p + 3); EXACTLY(p, 3);
    char *copy = mempcpy(malloc(8), p, 8) - 8; EXACTLY(copy, 3);
    memcpy(FRESH, " -12,", 5);
    REQUIRE(strtol(p, &end, 10) == -12 && *end == ',' && atoi(p) == -12 && strtold(p, 0) == -12);
    strcpy(FRESH, "a b");
    REQUIRE(*strtok_r(p, " ", &rest) == 'a' && *strtok_r(0, " ", &rest) == 'b');
    REQUIRE(mbstowcs((wchar_t *)FRESH, word, 16) == 4); EXACTLY(p, 20);
    REQUIRE(swprintf((wchar_t *)FRESH, 16, L"%s%d", word, 1) == 5); EXACTLY(p, 24);
    p = realloc(strdup(word), 12); EXACTLY(p, 5);
}
