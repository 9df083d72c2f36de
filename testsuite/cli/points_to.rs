//! `usher points-to`, on the programs in `points_to/`, and guidance as its client.

use crate::folder::{Folder, assert_has};

const ALIASES: &str = include_str!("points_to/aliases.c");
const STRONG: &str = include_str!("points_to/strong.c");
const FLOW_SENSITIVE: [&str; 3] = ["flow", "demand", "demand-cs"];

/// Each case is a query, Andersen's answer, and that of the flow-sensitive analyses.
#[track_caller]
fn assert_answers(source: &str, cases: &[(&str, &str, &str)]) {
    let folder = Folder::with(&[("a.c", source)]);
    let queries: String = cases.iter().map(|case| format!(" --query {}", case.0)).collect();
    for analysis in FLOW_SENSITIVE.into_iter().chain(["andersen"]) {
        let line = |&(query, coarse, sharp): &(&str, &str, &str)| {
            format!("{query} -> {{{}}}\n", if analysis == "andersen" { coarse } else { sharp })
        };
        let output = folder.run(&format!("usher points-to a.c --analysis {analysis}{queries}"));
        assert_eq!(output, cases.iter().map(line).collect::<String>(), "{analysis}");
    }
}

fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_callee_updates_strongly() {
    let both = "day, night";
    let cases = [
        ("one@3", "front", "front"),
        ("first@3", both, "day"),
        ("second@4", both, "night"),
        ("front@13", both, "day"),
        ("front@16", both, "night"),
        ("front@18", both, both),
    ];
    assert_answers(include_str!("points_to/exchange.c"), &cases);
}

#[test]
fn a_strong_update_hangs_on_an_earlier_one() {
    assert_answers(
        STRONG,
        &[("chosen@12", "left, right", "right"), ("result@15", "set, unset", "set")],
    );
}

#[test]
fn a_weak_update_keeps_what_a_strong_one_left() {
    let cases = [("result@10", "added, kept, killed", "added, kept")];
    assert_answers(include_str!("points_to/weak.c"), &cases);
}

#[test]
fn a_cycle_is_followed_until_nothing_changes() {
    let cases = [("cursor@9", "dropped, head, tail", "head, tail")];
    assert_answers(include_str!("points_to/cycle.c"), &cases);
}

#[test]
fn a_query_past_its_budget_gets_the_coarser_answer() {
    let folder = Folder::with(&[("a.c", STRONG)]);
    for analysis in ["demand", "demand-cs"] {
        let ask = format!("usher points-to a.c --query result@15 --analysis {analysis} --budget");
        assert_eq!(folder.run(&format!("{ask} 3")), "result@15 -> {set, unset}\n");
        assert_eq!(folder.run(&format!("{ask} unlimited")), "result@15 -> {set}\n");
    }
}

#[test]
fn each_analysis_passes_its_own_assertions_and_no_others() {
    let folder = Folder::with(&[("a.c", ALIASES)]);
    let levels = [("andersen", 0), ("flow", 1), ("demand", 1), ("demand-cs", 2)];
    for (analysis, level) in levels {
        let command = format!("usher points-to a.c --verify --analysis {analysis}");
        let (output, _) = folder.expect(&command, i32::from(level < 2));
        let mut counts = [0, 0];
        for (line, number) in ALIASES.lines().zip(1..) {
            let Some((_, needed)) =
                levels.iter().find(|it| line.ends_with(&format!("// {}", it.0)))
            else {
                continue;
            };
            let fails = usize::from(level < *needed);
            assert_has(&output, &[&format!("a.c:{number}:5: {}", ["ok", "FAILED"][fails])]);
            counts[fails] += 1;
        }
        assert!(output.ends_with(&format!("\n{} passed, {} failed\n", counts[0], counts[1])));
    }
}

#[test]
fn what_has_no_order_is_not_updated_strongly() {
    let source = "#include <setjmp.h>
#include <signal.h>
static int x, y, *handled, *jumped, *row[2];
static jmp_buf back;
static void handle(int number) { handled = &x; }
static void leave(void) { jumped = &x; longjmp(back, 1); }
static void nest(int **outer, int depth) {
    int *own = &x;
    if (depth) nest(&own, depth - 1); else { own = &y; int *seen = *outer; }
}
static void jump(void) {
    jumped = &y;
    if (!setjmp(back)) leave();
}
int main(int count, char **words) {
    signal(SIGINT, handle);
    handled = &y;
    jump(), nest(0, 2);
    row[count] = &x, row[!count] = &y;
    int *narrow = &x, *element = row[count];
    *(char *)&narrow = (char)(long)&y;
}
";
    let both = |query| (query, "x, y", "x, y");
    let cases = ["seen@9", "jumped@14", "handled@17", "element@20", "narrow@21"].map(both);
    assert_answers(source, &cases);
}

#[test]
fn a_name_means_the_variable_in_scope() {
    let source = "static int a, b, c, *p = &a;
int main(void) {
    int *before = p;
    int *p = &b;
    {
        int *p = &c;

    }
    static int *kept = &c;
    return *p;
}
";
    let cases =
        [("p@1", "a"), ("p@3", "a"), ("p@4", "b"), ("p@7", "c"), ("p@10", "b"), ("kept@10", "c")];
    assert_answers(source, &cases.map(|(query, answer)| (query, answer, answer)));
}

#[test]
fn a_query_reaches_unused_code_and_a_closing_brace() {
    let source = "static int a, b, *spare = &a, *last = &a;
static void never(void) {
    int *inside = &b;
}
static inline __attribute__((always_inline)) int *same(int *p) { return p; }
int main(void) {
    int *p = last = same(&b);
    return *p;
}
";
    let cases = [("spare@1", "a", "a"), ("inside@3", "b", "b"), ("last@9", "a, b", "b")];
    assert_answers(source, &cases);
    assert_answers(source, &[("p@9", "b", "b")]);
}

#[test]
fn the_paths_have_joined_after_a_block() {
    let source = "int main(int count, char **words) {
    int a, b, *p = &a;
    if (count) {
        p = &b;
    }
    return !p;
}
";
    assert_answers(source, &[("p@4", "b", "b"), ("p@5", "a, b", "a, b")]);
}

#[test]
fn targets_have_names_that_tell_them_apart() {
    let source = r#"void *malloc(unsigned long);
static int *other(void) { static int same; return &same; }
static void *wrap(void) {
    void *made = malloc(8);
    return made;
}
int main(int count, char **words) {
    int same, row[4], *named = count ? &same : other(), *element = &row[count];
    void *twin = count ? malloc(1) : malloc(2);
    void *wrapped = wrap();
    char *text = count ? "two\nlines" : "a string that is too long to show";
}
"#;
    let cases = [
        ("named@8", "same@2, same@8"),
        ("element@8", "row+4*[4]"),
        ("twin@9", "heap@9:26, heap@9:38"),
        ("made@4", "heap@4@10"),
        ("text@11", r#""a string that is too lon"..., "two\nlines""#),
    ];
    assert_answers(source, &cases.map(|(query, answer)| (query, answer, answer)));
}

#[test]
fn tinyc_has_variables_too() {
    let source =
        "p := allocT cell;\nx := allocT a;\ny := allocT b;\n*p := x;\n*p := y;\nz := *p;\n";
    let folder = Folder::with(&[("a.tinyc", source)]);
    let output = folder.run("usher points-to a.tinyc --analysis flow --query z@6 --query cell@4");
    assert_eq!(output, "z@6 -> {b}\ncell@4 -> {a}\n");
    assert_has(&folder.run("usher points-to a.tinyc"), &["z@6 -> {a, b}"]);
}

#[test]
fn a_library_comes_from_a_database() {
    let one =
        "static int own;\nint *other(int *);\nint *get(int *given) {\n int *p = other(given);\n}\n";
    let two = "static struct { int a, b; } s;\n\nint *other(int *given) {\n int *p = &s.MEMBER;\n return p;\n}\n";
    let folder = Folder::with(&[("one.c", one), ("two.c", two)]);
    let entry = |file: &str| {
        let arguments = ["cc", "-DMEMBER=b", "-c", file];
        serde_json::json!({ "directory": folder.path(""), "file": file, "arguments": arguments })
    };
    folder.write("db.json", &serde_json::json!([entry("one.c"), entry("two.c")]).to_string());
    let command = "usher points-to -p db.json --analysis demand";
    assert_has(
        &folder.run(command),
        &["one.c: in get:\n    given@3 -> {unknown}\n    p@4 -> {s+4}\n"],
    );
    let answer = json(&folder.run(&format!("{command} --query p@two.c:4 --json")));
    let pointer = &answer["pointers"][0];
    assert_eq!((&answer["analysis"], &pointer["function"]), (&"demand".into(), &"other".into()));
    let target = &pointer["targets"][0];
    assert_eq!((&target["object"], &target["kind"]), (&"s".into(), &"global".into()));
    assert_eq!((&target["offset"], &target["line"]), (&4.into(), &1.into()));
    assert_has(&folder.expect(&format!("{command} --query p@4"), 2).1, &["in several files"]);
}

#[test]
fn a_bad_question_is_an_error() {
    let folder = Folder::with(&[
        ("a.c", STRONG),
        ("b.c", "void NOALIAS();\nint main(void) { NOALIAS(0); }"),
    ]);
    for (words, message) in [
        ("a.c --query result", "is not NAME@LINE"),
        ("a.c --query result@4", "no variable 'result' is in scope at line 4"),
        ("a.c --query result@999", "outside a function"),
        ("a.c --query result.x@15", "not an expression"),
        ("a.c --query result@c.c:15", "no source file is called 'c.c'"),
        ("a.c --analysis best", "andersen, flow, demand, demand-cs"),
        ("a.c --budget -1", "takes a number or 'unlimited'"),
        ("a.c --compare --verify", "goes with none"),
        ("a.c -fmemory-regions=bytes", "fields, objects or single"),
        ("b.c --verify", "b.c:2:18: NOALIAS takes two pointers"),
    ] {
        assert_has(&folder.expect(&format!("usher points-to {words}"), 2).1, &[message]);
    }
}

#[test]
fn a_sharper_result_gives_a_sparser_graph() {
    let folder = Folder::with(&[("a.c", STRONG)]);
    let result = json(&folder.run("usher points-to a.c --compare --json"));
    let sizes =
        |figure: &str| ["graph", "refined_graph"].map(|it| result[it][figure].as_u64().unwrap());
    assert!(matches!(sizes("edges"), [before, after] if after < before), "{result}");
    assert!(matches!(sizes("strong_updates"), [before, after] if after > before), "{result}");
    assert_eq!(result["analyses"][2]["as_precise"], result["queries"]);
    assert_ne!(result["analyses"][0]["as_precise"], result["queries"]);
}

#[test]
fn the_partition_decides_what_is_told_apart() {
    let source = "int main(void) {
    struct { int set, unset; } s;
    int whole;
    int *volatile p = &s.set, *volatile q = &whole;
    *p = *q = 0;
    if (*p) return 1;
    return *q;
}
";
    let folder = Folder::with(&[("a.c", source)]);
    let kept = ["fields", "objects", "single"].map(|partition| {
        let flags = format!("-fmemory-regions={partition} --stats=json");
        json(&folder.run(&format!("usher {flags} a.c; ./a.out")))["checks"]["kept"]
            .as_u64()
            .unwrap()
    });
    assert!(kept[0] == 0 && kept[1] == 1 && kept[2] > 2, "{kept:?}");
}

#[test]
fn guidance_drops_the_check_that_a_demand_query_clears() {
    let folder = Folder::with(&[("a.c", STRONG)]);
    let kept = |flags: &str| {
        let stats = folder.run(&format!("usher {flags} --stats=json a.c; ./a.out"));
        json(&stats)["checks"]["kept"].as_u64().unwrap()
    };
    assert_eq!(kept("-frefine-points-to"), 0);
    assert!(kept("") > 0 && kept("-frefine-points-to -fno-refine-points-to") > 0);
}
