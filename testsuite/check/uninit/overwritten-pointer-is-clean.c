// FLAGS: --all
// The shape of SUPA's Figure 3. By Andersen's sets alone, `result` may point to `unset`.
int main(void) {
    int unset, set = 1;
    int *left, *right;
    int **near, **far;
    int ***to_near = &near, ***to_far = &far;
    *to_near = &left;
    *to_far = &right;
    int **saved = *to_near;
    *to_near = *to_far;
    *to_far = saved;
    int **chosen = *to_near;
    *chosen = &unset;
    *chosen = &set;
    return **chosen;
}
