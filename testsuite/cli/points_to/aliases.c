// Each assertion holds from the analysis that is named beside it on.
#include <stdlib.h>

void MUSTALIAS(void *, void *), MAYALIAS(void *, void *), NOALIAS(void *, void *);

static int x, y, *global = &x;
static struct { int *a, *b; } pair;

static int *same(int *p) { return p; }
static int *give_x(void) { return &x; }
static int *give_y(void) { return &y; }
static int *(*give)(void) = give_x;
static void put(int **to, int *p) { *to = p; }
static void create(int ***out) { *out = malloc(sizeof **out); }

int main(int count, char **words) {
    pair.a = &x, pair.b = &y;
    MUSTALIAS(pair.a, &x);            // andersen
    NOALIAS(pair.a, pair.b);          // andersen
    NOALIAS(&pair.a, &pair.b);        // andersen
    MAYALIAS(count ? &x : &y, &y);    // andersen
    global = &y;
    NOALIAS(global, &x);              // flow
    give = give_y;
    NOALIAS(give(), &x);              // flow
    NOALIAS(same(&x), same(&y));      // demand-cs
    int **one, **two, **many;
    create(&one), create(&two);
    NOALIAS(one, two);                // demand-cs
    put(one, &x), put(one, &y);
    NOALIAS(*one, &x);                // demand-cs
    int **older = 0;
    for (int i = 0; i < 2; i++) {
        older = i ? many : 0;
        create(&many);
        put(many, i ? &y : &x);
    }
    put(many, &y);
    MAYALIAS(*older, &x);             // andersen
}
