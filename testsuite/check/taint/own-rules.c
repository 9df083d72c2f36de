// FLAGS: --rules support/project.rules
#include <stdlib.h>

const char *request_header(const char *name);
void database_run(int connection, const char *statement);
void *pool_get(int size);
void pool_put(void *block), inspect(void *block);

static char *quoted(char *text) { return text; }

void handle(void) {
    char *name = (char *)request_header("name");
    database_run(1, quoted(name));
    database_run(1, name); // WARNING: takes untrusted data as a statement
    system(getenv("HOOK"));
}

void pooled(void) {
    inspect(pool_get(1)); // WARNING: never freed
    void *block = pool_get(2);
    pool_put(block);
    pool_put(block); // WARNING: [double-free]
}
