//! The interpreter's results and verdicts.

use crate::parse;
use usher_ir::Use;
use usher_ir::interpret::{Cause, End, Options, Origin, Stop, run, run_observed};

pub const LIBRARY: &str = include_str!("library.tinyc");

fn end_of(text: &str) -> End {
    run(&parse(text), &Options { step_limit: 5_000_000, ..Options::default() }).end
}

#[test]
fn libc_calls_back_formats_and_jumps() {
    let outcome = run(&parse(LIBRARY), &Options::default());
    assert_eq!(outcome.end, End::Exit(42));
    let expected = "first\nabcdefg\n   -3|ff  |010|ef|A|-0001.50|1e-05|1.234500e+03|+7\nlast\n";
    assert_eq!(String::from_utf8_lossy(&outcome.stdout), expected);
}

#[test]
fn the_second_line_is_reported() {
    let branch = Cause::Check(Use::Branch);
    let library = |name: &str| Cause::Library(name.into());
    for (text, cause) in [
        (
            "p := allocF o; *p := i8 1; x := *p; y := x & 255; if y goto l; l:\nif x goto ...;",
            &branch,
        ),
        ("p := calloc(1, 8); free(p); x := *p;\nif x goto ...;", &branch),
        ("p := calloc(1, 4); p := realloc(p, 8); x := *p;\nif x goto ...;", &branch),
        ("def id(a) { ret a; } x := id(u);\nif x goto ...;", &branch),
        (
            "slot s; *&s := 1; undefine &s; p := allocT o; copy p, &s, 8; x := *p;\n*x := 1;",
            &Cause::Check(Use::Address),
        ),
        ("x := u | 1;\ny := 5 / x;", &Cause::Check(Use::Divisor)),
        ("p := malloc(8); memset(p, 65, 4);\nstrlen(p);", &library("strlen")),
        (
            "slot s; __msan_poison(&s, 8);\n__msan_check_mem_is_initialized(&s, 8);",
            &library("__msan_check_mem_is_initialized"),
        ),
    ] {
        let End::Report(report) = end_of(text) else { panic!("no report for {text}") };
        assert_eq!((&report.cause, report.stack[0].span.line), (cause, 2), "{text}");
    }
}

#[test]
fn clean_programs_give_their_status() {
    for (text, status) in [
        (
            "def peek(p) exempt { x := *p; if x goto l; l: ret x; } p := allocF o; x := peek(p); if x goto ...; ret 3;",
            3,
        ),
        (
            "p := allocT o; t := p | 0x1000000000000; q := t & 0xffffffffffff; *q := 4; x := *p; ret x;",
            4,
        ),
        (
            "def down(n) { if n goto l; ret 5; l: n := n - 1; r := down(n); ret r; } r := down(100000); ret r;",
            5,
        ),
        ("a := 6; b := 1; goto l; l: if 0 goto l; ret a;", 6),
        ("abort();", 134),
    ] {
        assert_eq!(end_of(text), End::Exit(status), "{text}");
    }
}

#[test]
fn a_run_with_no_verdict_says_why() {
    let stop = |text| match end_of(text) {
        End::Stopped(stop) => stop,
        other => panic!("{text} ended with {other:?}"),
    };
    assert_eq!(stop("l: goto l;"), Stop::StepLimit);
    assert_eq!(stop("malloc(0x100000000);"), Stop::MemoryLimit);
    assert_eq!(stop("def f() {}"), Stop::NoMain);
    assert_eq!(stop("fork();"), Stop::Unsupported("the function `fork`".into()));
    assert!(matches!(stop("p := allocT o size 4; x := *p;"), Stop::OutOfBounds { size: 8, .. }));
    assert!(matches!(stop("p := malloc(1); free(p); free(p);"), Stop::UndefinedBehaviour(_)));
}

#[test]
fn the_observer_sees_objects_and_offsets() {
    let module = parse("p := malloc(16); q := field p + 8; *q := 1;");
    let mut seen = Vec::new();
    run_observed(&module, &Options::default(), &mut |at| seen.push((at.origin, at.offset)));
    let (id, main) = module.functions.iter_enumerated().next().unwrap();
    assert_eq!(seen, [(Origin::Allocation(id, main.placed().next().unwrap()), 8)]);
}
