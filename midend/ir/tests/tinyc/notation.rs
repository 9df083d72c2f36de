//! The paper's notation, in the ways in which people type it.

use crate::{Plain, parse, squeeze};
use usher_ir::Module;
use usher_ir::interpret::{End, Options, run};
use usher_ir::text::{self, print_annotated};

fn shown(module: &Module) -> String {
    squeeze(&print_annotated(module, &Plain))
}

#[track_caller]
fn assert_same(typed: &str, plain: &str) {
    assert_eq!(shown(&parse(typed)), shown(&parse(plain)), "{typed}");
}

#[test]
fn an_allocation_has_its_scripts_in_any_order() {
    let spellings = [
        "allocF_cell",
        "allocFcell",
        "alloc^F_cell",
        "alloc^F cell",
        "alloc_cell^F",
        "allocF\ncell",
        "alloc^{F}_{cell}",
        "alloc_{cell}^{F}",
        "allocF(cell)",
        "alloc_F(cell)",
        "alloc_F cell",
        "alloc F cell",
        "allocF_ cell",
        "allocᶠ cell",
        "allocᶠ_cell",
        "alloc_cellᶠ",
        "alloc^F(cell)",
    ];
    for undefined in spellings {
        let defined = undefined.replace('F', "T").replace('ᶠ', "ᵀ");
        assert_same(&format!("p := {undefined} [cell2 := χ(cell1)];"), "p := allocF cell;");
        assert_same(&format!("p := {defined} size 16;"), "p := allocT cell size 16;");
    }
    assert_same("p := alloc_Fifo_1^T;", "p := allocT Fifo_1;");
    assert_same("p := allocF;", "p := allocF ρ;");
}

#[test]
fn a_name_that_looks_like_notation_stays_a_name() {
    let text = "import function @Phi; def f(allocFlag, op, x) {
        a := allocFlag; b := allocTable(a); c := Phi(a, b); d := f(x) zext; e := op + x; ret e; }";
    assert!(shown(&parse(text)).ends_with(&squeeze(text.split_once('{').unwrap().1)));
}

#[test]
fn signs_have_spellings_for_every_keyboard() {
    for operator in ["⊗", "(*)", "(x)", "x", "op", "\\otimes", "⊕"] {
        assert_same(&format!("a := 1; b := a {operator} a;"), "a := 1; b := a + a;");
    }
    assert_same("⋯ p = allocT c; /* a\n # b */ ∗p = −1; ⋮", "p := allocT c; *p := -1;");
    let join = |phi| format!("a := 1; if a goto ℓ’; b := 2; ℓ’ : c := {phi}(a, b); ret c;");
    for phi in ["phi", "ϕ", "Φ", "Phi", "\\phi"] {
        assert_same(&join(phi), &join("φ"));
    }
}

#[test]
fn every_line_may_have_a_number() {
    let numbered = "1: def main() {
        2: a₁ := 3;  3: b₁ := 4;  4: if ... goto 7;  5: a₂ := 30;  6: b₂ := 40;
        7: a₃ := φ(a₁, a₂);  8: m₃ := φ(m₁, m₂);  9: b₃ := φ(b₁, b₂);
        10: c := a₃ ⊗ b₃;  11: ret c;  12: }";
    assert_eq!(run(&parse(numbered), &Options::default()).end, End::Exit(70));
}

#[test]
fn a_phi_finds_the_way_by_which_each_input_comes() {
    let program = |first, second, inputs| {
        format!(
            "x1 := 10; if {first} goto l; if {second} goto l; x2 := 20; l: x3 := φ({inputs}); ret x3;"
        )
    };
    for inputs in ["x1, x1, x2", "x1, x2", "x2, x1", "x2, 10"] {
        for (first, second, result) in [(1, 0, 10), (0, 1, 10), (0, 0, 20)] {
            let module = parse(&program(first, second, inputs));
            assert_eq!(run(&module, &Options::default()).end, End::Exit(result), "{inputs}");
        }
    }
}

#[test]
fn an_elided_main_calls_what_nothing_else_calls() {
    let functions =
        "def leaf(n) { ret n; } def root(p, n) { q := p; x := *q; leaf(x); root(p, n); }";
    let main = "def main() { _1 := allocT argument; _2 := ...; root(_1, _2); ret 0; }";
    let whole = format!("{functions} {main}");
    assert_same(&format!("... {functions} ..."), &whole);
    assert_same(&format!("... {whole};"), &whole);
    assert_eq!(shown(&text::parse_program("a", functions).unwrap()), shown(&parse(&whole)));
    assert!(parse(functions).find_symbol("main").is_none());
}

#[test]
fn a_slip_gets_its_own_line_and_the_way_to_say_it() {
    for (slip, message) in [
        ("x := 1", "expected `;`"),
        ("x := y\n*p := x;", "expected `;`"),
        ("x := a + b + c;", "one operation"),
        ("*p := x + 1;", "one operation"),
        ("x := **p;", "one operation"),
        ("x := f(*p);", "one operation"),
        ("x := p[1];", "an index is"),
        ("p[y] := 1;", "an index is"),
        ("x := -y;", "neg y"),
        ("x := p->next;", "field p"),
        ("x := y && y;", "no `&&`"),
        ("y += 1;", "written out"),
        ("y++;", "written out"),
        ("p := &x;", "p := allocF x;"),
        ("p := alloc_b;", "`allocT x` for defined"),
        ("p := alloc b;", "`allocT x` for defined"),
        ("if x < 3 goto l;", "give the condition to a variable"),
        ("if (x) goto l;", "give the condition to a variable"),
        ("while x goto l;", "control is"),
        ("return x;", "`ret x;`"),
        ("int x;", "no declaration"),
        ("STORE x, a", "a store is"),
        ("x := *q µ(b1);", "stand in `[ ]`"),
        ("b2 := χ(b1);", "stand in `[ ]`"),
        ("/* open", "`/*` is not closed"),
    ] {
        let error = text::parse("a.tinyc", &format!("y := 0;\n{slip}\nl: ret;")).unwrap_err();
        assert!(error.line == 2 && error.message.contains(message), "{error}");
    }
}

#[test]
fn an_annotation_may_touch_the_word_before_it() {
    let typed = "def f(q[b1]) { p := allocF c[c2]; *q := p[b2]; x[b3] := f(q[b2]); ret x[b3]; }";
    assert_same(typed, "def f(q) { p := allocF c; *q := p; x := f(q); ret x; }");
}

#[test]
fn an_empty_program_does_nothing() {
    for typed in ["", "\n", "\u{feff}", "// nothing"] {
        let module = text::parse_program("a", typed).unwrap();
        assert_eq!(run(&module, &Options::default()).end, End::Exit(0));
    }
}
