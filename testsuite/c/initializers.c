// Designators, elided braces, overriding, and what a static initialiser may hold.
#include "support/expect.h"

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int i; char c; }; };

#define SHAPES {"abcd", 1, 2, 3, [2].corners[0].y = 5, 6, 7, 8, {.i = -1, .c = 1}, \
                [1] = {.corners[1].x = 9, .corners = {{1}}, .name = "xy", .name[2] = 'z'}}
struct shape outside[] = SHAPES;

static void check(struct shape *s) {
    EXPECT(s[0].name[3] == 'd' && s[0].corners[1].x == 3 && s[0].corners[1].y == 0);
    EXPECT(s[1].corners[0].x == 1 && s[1].corners[1].x == 0);
    EXPECT(__builtin_strcmp(s[1].name, "xyz") == 0);
    EXPECT(s[2].corners[0].y == 5 && s[2].corners[1].y == 7 && s[2].i == 8);
    EXPECT(s[3].i == 1);
}

int table[10], tentative[];
const int limit = 4;
int copy = limit + 1, *inner = &table[2] + 1, *literal = (int[]){7, 8};
long distance = &table[7] - &table[2], as_number = (long)table + 4;
char letter = "abc"[1], *rest = "abc" + 1;
_Bool present = table;
struct point from_literal = (struct point){3, 4};
struct { int count, items[]; } flexible = {2, {5, 6}};
int grid[3][4] = {[0 ... 1][1 ... 2] = 5, 6};
int wide[] = L"é€";
unsigned short pair[] = u"😀";

int main(void) {
    struct shape inside[] = SHAPES;
    _Static_assert(sizeof inside == 4 * sizeof *inside && sizeof outside == sizeof inside, "");
    check(inside);
    check(outside);

    EXPECT(copy == 5 && inner == table + 3 && literal[1] == 8 && tentative[0] == 0);
    EXPECT(distance == 5 && as_number == (long)&table[1] && letter == 'b' && *rest == 'b');
    EXPECT(present && from_literal.y == 4 && flexible.items[1] == 6);
    EXPECT(grid[0][0] == 0 && grid[0][2] == 5 && grid[1][1] == 5 && grid[1][3] == 6);
    EXPECT(wide[1] == 0x20ac && sizeof pair == 6 && pair[0] == 0xd83d);

    int calls = 0, repeated[5] = {[1 ... 3] = ++calls};
    EXPECT(calls == 1 && repeated[0] == 0 && repeated[1] == 1 && repeated[3] == 1);
    char many[64] = {[0 ... 39] = 3};
    EXPECT(many[39] == 3 && many[40] == 0);
    for (int round = 0; round < 2; round++) {
        struct point *fresh = &(struct point){round};
        EXPECT(fresh->x == round && fresh->y++ == 0);
    }
    struct point both[] = {from_literal, 1, 2};
    EXPECT(both[0].y == 4 && both[1].x == 1);
}
