//! Reading and printing TinyC.

use crate::{EVERYTHING, Plain, parse, squeeze};
use usher_ir::text::{self, Annotator, print, print_annotated};
use usher_ir::{Block, FuncId, Value};

fn assert_reads_as(text: &str, expected: &str) {
    let printed = squeeze(&print_annotated(&parse(text), &Plain));
    assert_eq!(printed, squeeze(&format!("tinyc 1; checks explicit; {expected}")));
}

#[test]
fn every_form_prints_as_it_was_written() {
    assert_eq!(squeeze(&print(&parse(EVERYTHING))), squeeze(EVERYTHING));
}

#[test]
fn plain_and_ssa_notation_give_one_program() {
    let expected = "def bump(p) { l0: check address p; n1 := *p; check branch n1; if n1 goto l2;
        l1: n2 := n1 + 7; l2: n3 := φ(l0: n1, l1: n2); ret n3; }";
    assert_reads_as("def bump(p) { n := ∗p; if n goto out; n := n ⊗ 7; out: ret n; }", expected);
    assert_reads_as(
        "def bump(p [m1]) { n1 := *p [µ(m1)]; if n1 goto l′; n2 := n1 (*) 7;
         l′: n3 := phi(n1, n2); m3 := φ(m1, m2); m4 := φ(m3, m1); ret n3 [m4]; }",
        expected,
    );
}

#[test]
fn loose_statements_and_elisions_form_main() {
    assert_reads_as(
        "... top: c := allocF cell; . . . := *c; if ... goto top; x := u ⊗ 1; if x goto ...; …",
        "def main() { u := undef; l1: c := allocF cell; check address c; _1 := *c; _2 := ...;
         check branch _2; if _2 goto l1; l2: x := u + 1; check branch x; if x goto l3; l3: ret 0; }",
    );
}

#[test]
fn wide_floats_are_read_in_decimal() {
    assert_reads_as(
        "f80 a := -1.5; f80 b := 1e99999999999999999999; f128 c := 1e-99999999999;",
        "def main() { f80 a := 0xbfffc000000000000000; f80 b := 0x7fff8000000000000000;
         f128 c := 0x0; ret 0; }",
    );
}

#[test]
fn a_span_is_the_place_in_the_text() {
    let module = parse("\u{feff}p := 8;\r\n  x := *p;\rret x;");
    let main = &module.functions[0];
    let texts = main.placed().map(|value| module.source_text(main.insts[value].loc.span));
    assert_eq!(Vec::from_iter(texts), [Some("p := 8"), Some("p"), Some("*p")]);
    assert!(main.attributes.unchecked_params && main.attributes.unchecked_result);
}

#[test]
fn annotations_stand_where_the_paper_has_them_and_are_skipped() {
    struct Marks;
    impl Annotator for Marks {
        fn virtual_parameters(&self, _: FuncId) -> Vec<String> {
            vec!["b1".into()]
        }
        fn virtual_arguments(&self, _: FuncId, _: Value) -> Vec<String> {
            vec!["b2".into()]
        }
        fn virtual_results(&self, _: FuncId, _: Value) -> Vec<String> {
            vec!["b3".into()]
        }
        fn virtual_outputs(&self, _: FuncId, _: Block) -> Vec<String> {
            vec!["b4".into()]
        }
        fn memory_phis(&self, _: FuncId, _: Block) -> Vec<String> {
            vec!["b5 := φ(b1, b3)".into()]
        }
        fn terminator_comment(&self, _: FuncId, _: Block) -> Option<String> {
            Some("end".into())
        }
    }
    let module = parse("def f(a) { x := f(a); f(x); ret x; }");
    let marked = print_annotated(&module, &Marks);
    let expected = "def f(a [b1]) { b5 := φ(b1, b3); x [b3] := f(a [b2]); [b3] := f(x [b2]); \
        ret x [b4]; // end }";
    assert!(squeeze(&marked).ends_with(expected), "{marked}");
    assert_eq!(print_annotated(&parse(&marked), &Plain), print_annotated(&module, &Plain));
}

#[test]
fn errors_say_where_and_what() {
    let error = text::parse("a.tinyc", "x := 1;\ny := x +;\n").unwrap_err();
    let expected = "a.tinyc:2:9: error: expected an operand, but found `;`\n    \
        2 | y := x +;\n      |         ^";
    assert_eq!(error.to_string(), expected);
    for (text, column, message) in [
        ("tinyc 2;\n~", 7, "this text is TinyC 2"),
        ("ret (1);", 5, "expected an operand"),
        ("goto away;", 6, "there is no label `away`"),
        ("l: l: ret;", 4, "two places"),
        ("i8 x := 256;", 9, "does not fit i8"),
        ("i8 x := 1; i16 x := 2;", 16, "already has the type i8"),
        ("i8 x := 1; y := x + 1;", 12, "the right operand is i64, but must be i8"),
        ("x := @nothing;", 6, "`nothing` is not declared"),
        ("x := 1 [b;", 8, "`[` is not closed"),
        ("def f() { ret;", 1, "no closing `}`"),
        ("def f() {} def f() {}", 16, "also declared"),
        ("x := 1; !3/1:1+1", 9, "file 3 is not declared"),
        ("a := 1; l: x := φ(a, a);", 12, "2 inputs, but 1 blocks"),
        ("alias @a = @a;", 7, "cycle"),
        ("data @d size 4 = 0: @d;", 6, "lies outside"),
    ] {
        let error = text::parse("a.tinyc", text).unwrap_err();
        assert!(error.message.contains(message) && error.column == column, "{error}");
    }
}
