//! The forms that lang-c lacks or misreads. Assertions in the C text check their meaning.

use crate::{accepts, standard};

#[track_caller]
fn check(name: &str, programs: &[&str]) {
    let prelude = "#define is(...) _Static_assert(__VA_ARGS__)\n\
                   #define same(a, b) is(__builtin_types_compatible_p(a, b))\n";
    for program in programs {
        accepts(&standard(name), &format!("{prelude}{program}"));
    }
}

#[test]
fn gnu_types_and_attributes() {
    check(
        "gnu17",
        &[
            "same(unsigned __int128, __uint128_t); is(sizeof(__int128_t) == 16); __thread int t;",
            "const int c; same(__typeof_unqual__(c) *, int *); void f(void) { __auto_type a = 1L; same(typeof(a), long); }",
            "struct __attribute__((packed)) s { char c; int i; }; is(sizeof(struct s) == 5);",
            "enum __attribute__((__packed__)) e { A __attribute__((unused)) }; is(sizeof(enum e) == 1);",
            "struct s { char c; _Alignas(16) int i;; _Alignas(long) char d; }; is(sizeof(struct s) == 32);",
            "struct s { int a : 3 __attribute__((packed)), : 0; }; struct e {}; is(sizeof(struct e) == 0);;",
            "int x __attribute__((,aligned(32),)); is(__alignof__(x) == 32 && __alignof__ x == 32);",
            "void *p = (int (__attribute__((unused)) *)(void))0; int (__attribute__((unused)) q);",
            "#pragma pack(push, 2)\nstruct a { char c; long l; };\n#pragma pack(pop)\nstruct b { char c; long l; };\n\
         is(sizeof(struct a) == 10 && sizeof(struct b) == 16);",
            "asm(\"\"); static x; main() { return x; } old(a, b) long b; { return a + b; }",
        ],
    );
}

#[test]
fn gnu_expressions_and_statements() {
    check(
        "gnu17",
        &[
            "is((0 ?: 2) == 2 && (3 ?: 2) == 3); is(__extension__ (char)257 == 1);",
            "is(sizeof (int[]){1, 2} == 8); struct s { int a, b[2]; } v = { a: 1, b: { [1] 2 } };",
            "struct s { int a; }; int f(void) { return (struct s){}.a; }",
            "void f(int i) { void *p = i && i ? &&a : &&b; goto *p; a: int j; b: __attribute__((unused)) }",
            "#define once ({ __label__ out; goto out; out: 1; })\nint f(void) { return once + once; }",
            "void f(int i) { switch (i) { case 1 ... 2: __attribute__((fallthrough)); default: } }",
            "void f(int i) { asm volatile inline(\"\" :: \"r\"(i) : \"memory\"); asm goto(\"\" :::: a); a:; }",
            r#"is('\e' == 27 && sizeof "\u00e9\(" == 4 && sizeof L"\u00e9" == 8 && L'\u00e9' == 0xe9);"#,
            "int a$b, café; int f(void) <% int v<:1:> = <%0%>; return a$b + caf\\u00e9; %>",
        ],
    );
    check("c89", &["int inline, restrict, asm, typeof;"]);
}

#[test]
fn typedef_names_are_reused() {
    check(
        "gnu17",
        &[
            "typedef char T; int f(long T) { is(sizeof(T) == 8); return (T) - 1; } is(sizeof(T) == 1);",
            "typedef char T; void f(T *T) { is(sizeof(T) == 8); T[0] = 1; }",
            "typedef char T; struct s { T T; }; void f(void) { T: { int T; is(sizeof(T) == 4); } goto T; }",
            "typedef char T; void f(void) { enum { T }; is(sizeof(T) == 4); }",
            "typedef char T; void f(T *s) { for (T *p, *q = s; *q; q++) p = q; }",
            "typedef char T; same(typeof(T *), char *); int f(int (T)); same(typeof(f), int (int (*)(char)));",
        ],
    );
}

#[test]
fn c23() {
    check(
        "c23",
        &[
            "static_assert(true && !false && sizeof(bool) == 1 && alignof(long) == 8); int *p = nullptr;",
            "is(1'000 == 1000 && u8'a' == 97 && sizeof u8'a' == 1); constexpr int n = 3; is(n == 3);",
            "enum e : unsigned char { A }; is(sizeof(enum e) == 1); struct s { enum e : 2; int i; };",
            "[[nodiscard, other::thing(a b)]] int f [[gnu::cold]] (...); struct [[gnu::packed]] s { char c; int i; };\
         is(sizeof(struct s) == 5);",
            "void f([[maybe_unused]] int i) { auto x = 1.0; same(typeof(x), double); switch (i) { case 0: [[fallthrough]]; case 1: } }",
        ],
    );
}

#[test]
fn type_generic_mathematics() {
    let program = "#include <tgmath.h>\nsame(typeof(sqrt(1.f)), float); same(typeof(pow(1.f, 2)), double);\
                   same(typeof(ldexp(1.f, 2)), float); same(typeof(fma(1, 2, 3.L)), long double);";
    check("gnu17", &[program]);
}

#[test]
fn deep_programs_within_the_limits() {
    let parentheses = format!("is({}1{} == 201);", "(1 + ".repeat(200), ")".repeat(200));
    let chain = format!("int f(int i) {{ {} return 0; }}", "if (i) return 1; else ".repeat(3000));
    let types = format!("is({}1{} == 1);", "sizeof(char[".repeat(100), "])".repeat(100));
    check("gnu17", &[&parentheses, &chain, &types]);
}
