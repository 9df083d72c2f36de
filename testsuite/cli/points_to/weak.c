// The shape of Figure 6 of the SUPA paper: a strong update, and then one through either pointer.
int main(int count, char **words) {
    int killed, kept, added;
    int *cell, *spare;
    int **to_cell = &cell;
    *to_cell = &killed;
    *to_cell = &kept;
    int **either = count > 1 ? to_cell : &spare;
    *either = &added;
    int *result = *to_cell;
}
