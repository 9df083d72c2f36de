//! Macro replacement and conditions.

use crate::{expand, expand_input, input, standard};
use usher_frontend::{MacroOption, Options};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(expand(source), *expected, "{source}");
    }
}

#[test]
fn rescanning() {
    check(&[
        ("#define a a b\n#define b a\na b", "a a a b"),
        ("#define f(x) x f\nf(1)(2)", "1 f(2)"),
        ("#define g f\n#define f(x) [x]\ng(1) g\n(2) g;", "[1] [2] f;"),
        ("#define id(x) x\n#define n n+1\nid(id(n))", "n+1"),
        ("#define open f(\n#define f(x) <x>\nopen 1)", "<1>"),
        (
            "#define no\n#define later(m) m no\n#define run(x) x\n#define f() 1\nlater(f)() run(later(f)())",
            "f () 1",
        ),
        ("#define f(x) x\nf(\n#ifdef no\n1\n#else\n2\n#endif\n)", "2"),
        (
            "#define f(x) x\nf(+)+ f(-)> f(a)f(b) f(1)f(.) f(/)/ f(L)\"\"",
            "+ + - > a b 1 . / / L \"\"",
        ),
    ]);
}

#[test]
fn stringizing_and_pasting() {
    check(&[
        ("#define s(x) #x\ns( a  +\nb ) s(\"\\n\" '\"') s()", r#""a + b" "\"\\n\" '\"'" """#),
        (
            "#define s(x) #x\n#define x(a) s(a)\n#define no\nx(a no+b) x(<: __LINE__)",
            r#""a +b" "<: 4""#,
        ),
        (
            "#define p(a,b,c) a##b##c\np(1,2,3) p(,x,) p(,,) p(a b,,c d) p(<,<,=)",
            "123 x a bc d <<=",
        ),
        ("#define n 1\n#define n2 two\n#define p(a,b) a##b\np(n,2)", "two"),
        ("#define w(x) L ## #x\nw(a)", "L\"a\""),
    ]);
}

#[test]
fn variable_arguments() {
    check(&[
        ("#define f(a,...) g(a,##__VA_ARGS__)\nf(1) f(1,) f(1,2,3)", "g(1) g(1,) g(1,2,3)"),
        ("#define f(rest...) g(0,##rest)\nf() f(1,2)", "g(0) g(0,1,2)"),
        ("#define no\n#define f(...) a __VA_OPT__(,b)\nf() f(no) f(1)", "a a a ,b"),
        ("#define f(x,...) x##__VA_OPT__(y x) #__VA_OPT__(x)\nf(a) f(a,1)", "a \"\" ay a \"a\""),
    ]);
}

#[test]
fn conditions() {
    let true_ones = [
        "-1 < 0 && -1 > 0u && 0xffffffffffffffff > 0 && ~0 >> 70 == -1",
        "1 || 1 / 0",
        "(0 ? 1 / 0 : 2) == 2 && (1 ? -1 : 0u) > 0",
        "2 + 3 * 4 == 14 && 7 - 2 - 1 == 4 && -7 / 2 == -3 && 010 == 0b1000",
        "'a' == 97 && '\\377' < 0 && L'\\u00e9' == 0xe9 && 'ab' == 0x6162",
        "unknown == 0 && !defined unknown && defined(__usher__)",
        "__has_include(<stdio.h>) && !__has_include(\"no/such.h\")",
        "__has_attribute(__packed__) && !__has_attribute(nonsense) && __has_c_attribute(gnu::packed)",
        "__has_builtin(__builtin_expect) && !__has_feature(memory_sanitizer) && !defined __SSE2__",
    ];
    for condition in true_ones {
        assert_eq!(expand(&format!("#if {condition}\nyes\n#endif")), "yes", "{condition}");
    }
    check(&[
        ("#if 0\n#if (\ndon't\n#else\n#endif\n#elifndef x\na\n#elif 1 / 0\n#else\nb\n#endif", "a"),
        ("#define has defined(x)\n#define x\n#if has\na\n#endif", "a"),
    ]);
}

#[test]
fn builtins_and_pragmas() {
    check(&[
        ("#line 40 \"a\\\\b.y\"\n__LINE__ __FILE__ __COUNTER__ __COUNTER__", "40 \"a\\\\b.y\" 0 1"),
        (
            "#define a 1\n#pragma push_macro(\"a\")\n#undef a\na _Pragma(\"pop_macro(\\\"a\\\")\") a",
            "a 1",
        ),
        ("#define p(x) _Pragma(#x)\na p(omp for) b", "a #pragma omp for b"),
    ]);
    let options = Options { source_date_epoch: Some(1_709_251_199), ..Options::default() };
    assert_eq!(expand_input(&options, input("__DATE__ __TIME__")), "\"Feb 29 2024\" \"23:59:59\"");
}

#[test]
fn options_define_macros() {
    let define = |text: &str| MacroOption::Define(text.into());
    let macros =
        vec![define("a"), define("f(x)=x=x"), define("b"), MacroOption::Undefine("b".into())];
    let options = Options { macros, sanitize: true, ..standard("c99") };
    let source = "a f(2) b __STDC_VERSION__ linux __has_feature(memory_sanitizer) ??<";
    assert_eq!(expand_input(&options, input(source)), "1 2=2 b 199901L linux 1 {");
}
