/* Prints places from the table, as the runtime would read them. */
#include <stdio.h>

struct place { int function, file, text, line, column, length, inlined_at, label, remark; };
struct call { int return_offset, place; };
struct function { int code, size, call_count, calls; };
extern struct { int function_count, functions; } table;

void outer(void *);

static void *follow(int *field) { return *field ? (char *)field + *field : NULL; }
static char *string(int *field) { return *field ? follow(field) : "-"; }

void show_place(struct place *place) {
    printf("%s %s:%d:%d+%d %s %s\n", string(&place->function), string(&place->file), place->line,
           place->column, place->length, string(&place->text), string(&place->label));
    if (place->inlined_at) {
        printf("in ");
        show_place(follow(&place->inlined_at));
    }
    if (place->remark) {
        printf("see ");
        show_place(follow(&place->remark));
    }
}

void show_caller(void) {
    struct function *function = follow(&table.functions);
    for (int left = table.function_count; left--; function++) {
        struct call *calls = follow(&function->calls);
        for (int i = 0; i < function->call_count; i++)
            if ((char *)follow(&function->code) + calls[i].return_offset == __builtin_return_address(0))
                show_place(follow(&calls[i].place));
    }
}

int main(void) { outer(NULL); }
