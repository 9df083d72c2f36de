struct meter { int (*read)(long *); };

// Nothing calls this, so the points-to analysis finds no callee for `read`.
long reading(const struct meter *meter) {
    long value;
    if (meter->read(&value)) return 0;
    return value;
}

int main(void) { return 0; }
