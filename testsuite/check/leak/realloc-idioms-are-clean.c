#include <stdio.h>
#include <stdlib.h>

struct vector { int *items; size_t length, room; };

int push(struct vector *v, int item) {
    if (v->length == v->room) {
        size_t room = v->room ? 2 * v->room : 4;
        int *grown = realloc(v->items, room * sizeof *grown);
        if (!grown) return -1;
        v->items = grown;
        v->room = room;
    }
    v->items[v->length++] = item;
    return 0;
}

char *slurp(FILE *in) {
    size_t length = 0, room = 16;
    char *text = malloc(room);
    if (!text) return NULL;
    for (int c; (c = fgetc(in)) != EOF; text[length++] = c) {
        if (length + 1 < room) continue;
        char *grown = realloc(text, room *= 2);
        if (!grown) {
            free(text);
            return NULL;
        }
        text = grown;
    }
    text[length] = 0;
    return text;
}

int main(void) {
    struct vector v = { 0 };
    for (int i = 0; i < 1000; i++)
        if (push(&v, i)) break;
    free(v.items);
    char *p = malloc(4);
    p = realloc(p, 8);
    free(p);
}
