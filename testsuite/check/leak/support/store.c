#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *kept;

char *store_copy(const char *text) { return strdup(text); }
void store_keep(char *text) { kept = text; }
void store_drop(char *text) { free(text); }
void store_show(const char *text) { puts(text); }
