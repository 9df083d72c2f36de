// Each word of TinyC can be a C name: of a function, a parameter, a variable and an array.
// The build from the printed IR is the one that matters here.
// FLAGS: -fno-builtin
#define WORDS(X)                                                                                   \
    X(def) X(ret) X(phi) X(φ) X(Φ) X(Phi) X(χ) X(µ) X(undef) X(allocT) X(allocF) X(alloc)          \
    X(alloc_b) X(allocFb) X(field) X(element) X(atomic) X(cmpxchg) X(stacksave) X(stackrestore)    \
    X(vaarg) X(vastart) X(varargs) X(frameaddress) X(place) X(slot) X(frame) X(copy) X(fill)       \
    X(fence) X(undefine) X(check) X(trap) X(unreachable) X(cold) X(size) X(align) X(stack)         \
    X(shadow) X(note) X(remark) X(of) X(to) X(x) X(op) X(udiv) X(ult) X(neg) X(zext) X(byval)      \
    X(result) X(preserve_all) X(returns_twice) X(i8) X(f64) X(data) X(import) X(file) X(checks)    \
    X(tinyc) X(name) X(until) X(internal) X(branch) X(add) X(l0) X(l1) X(_1) X(_) X($)

static volatile long one = 1;

#define DEFINE(word)                                                                               \
    __attribute__((noinline)) long word(long word) {                                               \
        long sum = word / one;                                                                     \
        for (long word = 0; word < one; word++) sum += word * word;                                \
        {                                                                                          \
            volatile long word[one];                                                               \
            word[0] = sum;                                                                         \
            sum = word[0];                                                                         \
        }                                                                                          \
        return sum ? word : sum;                                                                   \
    }
WORDS(DEFINE)

int main(void) {
    long wrong = 0;
#define CALL_AND_DROP(word) ((void (*)(long))word)(one);
#define POINT(word)                                                                                \
    {                                                                                              \
        long (*volatile pointer)(long) = word;                                                     \
        long (*word)(long) = pointer;                                                              \
        wrong |= word(one) != 1;                                                                   \
    }
    WORDS(POINT)
#define DIRECT(word) wrong |= word(one) != 1;
    WORDS(DIRECT)
    WORDS(CALL_AND_DROP)
    return wrong;
}
