// The order and the nesting of a union's members decide between registers and memory.
typedef unsigned __int128 wide;

#define EACH(X)                                                                \
  X(nested_memory, union { long double a; float b; } inner; wide value;)       \
  X(nested_after, wide value; union { long double a; float b; } inner;)        \
  X(nested_upper_half, union { long double a; int b; } inner; wide value;)     \
  X(nested_in_array, wide value; union { long double a; double b; } inner[1];) \
  X(nested_integer, long double a; union { float b; wide c; } inner; wide value;) \
  X(integer_first, wide value; long double a; float b;)                        \
  X(integer_between, long double a; wide value; float b;)                      \
  X(integer_last, long double a; float b; wide value;)

#define DECLARE(name, members) \
  union name { members };      \
  union name add_##name(union name given, long more);
EACH(DECLARE)

#ifdef FOREIGN
#define DEFINE(name, members)                          \
  union name add_##name(union name given, long more) { \
    given.value += more;                               \
    return given;                                      \
  }
EACH(DEFINE)
#else
int main(void) {
  wide start = (wide)0x1122334455667788 << 64 | 0x99;
#define TRY(name, members) \
  if (add_##name((union name){.value = start}, 5).value != start + 5) return 1;
  EACH(TRY)
}
#endif
