// The shape of Figure 7 of the SUPA paper: the load's address hangs on the load's own result.
int main(int count, char **words) {
    void *tail, *head, *dropped;
    head = &dropped;
    head = &tail;
    void **cursor = &head;
    while (count--)
        cursor = *cursor;
    return !cursor;
}
