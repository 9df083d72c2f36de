//! What bad input is told.

use crate::{compile, errors};
use usher_frontend::{Options, WarningOptions};

#[test]
fn first_lines() {
    let cases = [
        ("int f(void) {\n  int a = 1\n  return a;\n}", "2:12: error: expected ';' before 'return'"),
        ("int f(int a) { return f(a; }", "1:26: error: expected ')' before ';'"),
        ("int f(void) { return 1 +; }", "1:25: error: expected an expression before ';'"),
        ("int f(void) {", "1:13: error: expected '}' at the end of the input"),
        ("size_t n;", "1:1: error: unknown type name 'size_t'"),
        ("void f(FILE *file);", "1:8: error: unknown type name 'FILE'"),
        ("int a = 09;", "1:9: error: invalid number '09'"),
        ("int a = 1.5x;", "1:9: error: invalid number '1.5x'"),
        ("void f(int a) { a + 1 = 2; }", "1:23: error: the left operand of '=' is not an lvalue"),
        ("char *s = \"open;", "1:11: error: missing terminating \" character"),
        ("int\u{a0}a;", "1:4: error: stray character U+00A0 in the program"),
        ("int a; /* open", "1:8: error: unterminated comment"),
        ("#if 1\n", "1:2: error: #if without #endif"),
        ("#error no  way", "1:2: error: #error no way"),
        ("#include <no/such.h>", "1:10: error: no/such.h: No such file or directory"),
        ("#define f(a, b)\nf(1)", "2:1: error: macro 'f' takes 2 arguments, but got 1"),
        ("#if 1 / 0\n#endif", "1:7: error: division by zero in the condition"),
    ];
    for (source, expected) in cases {
        assert_eq!(errors(source).lines().next().unwrap(), format!("t.c:{expected}"));
    }
}

#[test]
fn the_macro_chain_is_shown() {
    let expected = "\
t.c:3:9: error: expected an expression before ')'
    3 | int a = outer(1);
      |         ^~~~~~~~
t.c:2:18: note: expanded from macro 'outer'
    2 | #define outer(x) inner
      |                  ^~~~~
t.c:1:18: note: expanded from macro 'inner'
    1 | #define inner (1+)
      |                  ^
";
    assert_eq!(errors("#define inner (1+)\n#define outer(x) inner\nint a = outer(1);"), expected);
}

#[test]
fn the_include_chain_is_shown() {
    let shown = errors("#define FILE (\n\n#include <stdio.h>");
    assert!(shown.starts_with("In file included from /usr/include/stdio.h:"), "{shown}");
    assert!(shown.contains("\n                 from t.c:3:\n"), "{shown}");
}

#[test]
fn warnings_follow_the_options() {
    let outcome = |warnings| {
        let compiled = compile(&Options { warnings, ..Options::default() }, "#warning hm");
        compiled.map(|done| done.warnings.iter().count()).ok()
    };
    let errors = WarningOptions { all_errors: true, ..WarningOptions::default() };
    assert_eq!(outcome(WarningOptions::default()), Some(1));
    assert_eq!(outcome(WarningOptions { silent: true, ..errors.clone() }), Some(0));
    assert_eq!(
        outcome(WarningOptions { not_errors: vec!["cpp".into()], ..errors.clone() }),
        Some(1)
    );
    assert_eq!(outcome(errors), None);
}

#[test]
fn a_pragma_turns_a_warning_off_until_its_pop() {
    let source = "#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wint-conversion\"\n\
                  int *a = 1;\n#pragma GCC diagnostic pop\nint *b = 1;";
    let warnings = compile(&Options::default(), source).unwrap().warnings;
    let lines: Vec<_> = warnings.iter().map(|it| it.place.as_ref().unwrap().line).collect();
    assert_eq!(lines, [5]);
}

#[test]
fn limits() {
    let doubling = |body: &str| {
        let levels = (1..=50)
            .map(|n| format!("#define m{n}(x) {}\n", body.replace('M', &format!("m{}", n - 1))));
        format!(
            "#define m0(x) x\n#define p(x) x##x\n#define q(x) p(x)\n{}m50(a)",
            levels.collect::<String>()
        )
    };
    let directory = tempfile::tempdir().unwrap();
    let itself = directory.path().join("itself.h");
    std::fs::write(&itself, "#include __FILE__\n#include __FILE__\n").unwrap();
    let nested = |open: &str| format!("{}1{}", open.repeat(200_000), ")".repeat(200_000));
    let cases = [
        (format!("int a = {};", nested("(")), "brackets are nested"),
        (format!("#if {}\n#endif", nested("(")), "the condition is nested"),
        (format!("#define f(x) x\n{}", nested("f(")), "this macro expands"),
        (format!("int a = {}1;", "!".repeat(200_000)), "operators and statements are nested"),
        (format!("#include {itself:?}"), "#include is nested"),
        (doubling("M(x) M(x)"), "this macro expands"),
        (doubling("M(x x)"), "this macro expands"),
        (doubling("M(q(x))"), "this macro expands"),
    ];
    for (source, expected) in cases {
        let shown = errors(&source);
        assert!(shown.contains(expected) && shown.len() < 5000, "{shown}");
    }
}

/// The line and the text of each check in the IR.
fn checked_conditions(source: &str) -> Vec<(u32, String)> {
    let module = compile(&Options { sanitize: true, ..Options::default() }, source).unwrap().module;
    let instructions = module.functions.iter().flat_map(|function| &function.insts);
    let checks = instructions.filter(|inst| matches!(inst.op, usher_ir::Op::Check { .. }));
    let text = |span: usher_ir::Span| {
        let line = &module.files[span.file].lines[&span.line];
        (span.line, line[span.column as usize - 1..][..span.length as usize].to_owned())
    };
    checks.map(|check| text(check.loc.span)).collect()
}

#[test]
fn spans_in_macros() {
    let source = "#define when(x, y) if (x) y\n#define less(x, y) if (x < y)\n#define ZERO 0\n\
                  void f(int a, int b) {\nwhen(a > ZERO, );\nless(a, b);\nwhen(\nb, );\nif (a ==\nb);\n}";
    let expected = [(5, "a > ZERO"), (6, "less(a, b)"), (7, "when("), (9, "a ==")];
    assert_eq!(checked_conditions(source), expected.map(|(line, text)| (line, text.to_owned())));
}
