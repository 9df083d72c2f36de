// The tests agree, so only the value-flow graph, which knows no conditions, has this.
// FLAGS: --all
// SHOWS: `scale` is declared with no value
int scaled(int wanted, int size) {
    int scale;
    if (wanted) scale = 2;
    if (wanted) return scale * size; // WARNING: (may) [uninit]
    return size;
}
