// The shape of Figure 1 of Li, Cifuentes and Keynes: a callee exchanges two pointers, on one path.
static void exchange(char **one, char **other) {
    char *first = *one;
    char *second = *other;
    *one = second;
    *other = first;
}

int main(int count, char **words) {
    char day[8], night[8];
    char *front = day, *back = night;
    if (count < 2) {
        *front = 'd';
    } else {
        exchange(&front, &back);
        *front = 'n';
    }
    *front = 0;
}
