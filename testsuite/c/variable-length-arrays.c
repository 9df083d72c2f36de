// A variable length is fixed when its declarator is reached.
#include "support/expect.h"

static int corner(int rows, int columns, int grid[rows][columns]) {
    columns = 0;
    return grid[rows - 1][sizeof *grid / sizeof **grid - 1];
}

int main(void) {
    int n = 3;
    typedef int row[n++];
    row grid[n];
    EXPECT(n == 4 && sizeof(row) == 12 && sizeof grid == 48);
    for (int i = 0; i < 12; i++) grid[i / 3][i % 3] = i;
    EXPECT(corner(4, 3, grid) == 11);

    row *cursor = grid;
    EXPECT((*++cursor)[1] == 4 && &grid[3] - cursor == 2);
    EXPECT(sizeof *cursor++ == 12 && cursor == grid + 2);
    EXPECT(sizeof(char[n++][2]) == 8 && n == 5);
    EXPECT(((int(*)[n])grid)[1][0] == 5);

    char *kept;
    {
        char inner[n];
        inner[0] = 7;
        kept = __builtin_alloca(1);
        *kept = inner[0];
    }
    char later[n * 100];
    __builtin_memset(later, 0, sizeof later);
    EXPECT(*kept == 7);
}
