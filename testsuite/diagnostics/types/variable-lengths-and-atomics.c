void declared(int rows[*][*]);
void takes_callback(void (*callback)(int rows[*])) {}
void defined(int rows[*][*]) {} // ERROR: `[*]` cannot stand in a function's definition

void jumps(int n) {
    goto past; // ERROR: variably modified
    typedef int row[n];
past:
    switch (n) {
        typedef int (*rows)[n];
    case 0:; // ERROR: variably modified
    }
    goto past;
}

void orders(int *p) {
    __atomic_load_n(p); // ERROR: wrong number of arguments
    __atomic_store(p, p); // ERROR: wrong number of arguments
    __atomic_fetch_add(p, 1, 5, 5); // ERROR: wrong number of arguments
    __atomic_exchange(p, p, p); // ERROR: wrong number of arguments
    __atomic_compare_exchange_n(p, p, 1, 0, 5); // ERROR: wrong number of arguments
    __atomic_thread_fence(); // ERROR: wrong number of arguments
    __sync_fetch_and_add(p, 1, p);
}
