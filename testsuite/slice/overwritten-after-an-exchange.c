// FLAGS: --query result@14
int main(void) {
    int first, second;
    int *near = &first, *far = &second;
    int **to_near = &near, **to_far = &far;
    int *saved = *to_near;
    *to_near = *to_far;
    *to_far = saved;

    // Only a flow-sensitive analysis knows that this points to one variable.
    int *chosen = *to_near;
    *chosen = 1;
    *chosen = 2;          // SLICE
    int result = *chosen; // SLICE
    return result;
}
