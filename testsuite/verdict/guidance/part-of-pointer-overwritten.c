// Neither a store to one byte of a pointer nor one to another element replaces the pointer.
// FLAGS: -frefine-points-to
int main(int count, char **words) {
    int set = 1, unset, *row[2] = {&set, &set};
    row[count] = &unset;
    row[!count] = &set;
    int *target = row[count], *source = &set;
    ((char *)&target)[7] = ((char *)&source)[7];
    if (*target) // REPORT
        return 2;
}
