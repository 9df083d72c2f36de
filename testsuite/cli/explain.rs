//! `usher explain` in the terminal and as JSON.

use crate::folder::{Folder, assert_has};
use serde_json::Value;

const PAPER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testsuite/paper");

/// One field is set and the other may not be. The loop is the hot code.
pub const RECORDS: &str = "\
void *malloc(unsigned long);
struct record { int size, weight; };
__attribute__((noinline)) static int total(struct record *all, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        if (all[i].weight > 0) sum++;
    return sum;
}
int main(int argc, char **argv) {
    struct record *all = malloc(argc * sizeof *all);
    for (int i = 1; i < argc; i++) all[i].weight = i;
    return total(all, argc);
}
";

fn figure(name: &str, flags: &str) -> String {
    Folder::with(&[]).run(&format!("usher explain {flags} '{PAPER}/{name}.tinyc'"))
}

fn json(folder: &Folder, words: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("usher {words}"))).unwrap()
}

fn decisions(document: &Value) -> impl Iterator<Item = &Value> {
    let lines = document["lines"].as_array().unwrap();
    lines.iter().flat_map(|line| line["decisions"].as_array().unwrap())
}

/// The names of a path's nodes, with their lines.
fn path(decision: &Value) -> Vec<String> {
    let step =
        |step: &Value| format!("{}:{}", step["node"].as_str().unwrap(), step["place"]["line"]);
    decision["path"].as_array().unwrap().iter().map(step).collect()
}

#[test]
fn figure_6_names_the_semi_strong_update() {
    let reason = "⊤ by semi-strong update: node4 bypasses node3 and takes node2, \
                  from before the allocation (line 11)";
    assert_has(&figure("semi-strong-update", "--line 13"), &["removed  ⊤-Check", reason]);
    let coarse = figure("semi-strong-update", "--line 13 -fguidance=tl");
    assert_has(&coarse, &["kept     ⊥-Check", "this level does not analyse memory"]);
}

#[test]
fn figure_8_names_opt_i() {
    let text = figure("value-flow-simplification", "-fguidance=opt1");
    let check = "Opt I: it tests width and height, and passes over total, across and down";
    assert_has(&text, &[check, "removed  Opt I  across := width + margin"]);
    let before = figure("value-flow-simplification", "-fguidance=tl+at");
    assert!(before.contains("kept     ⊥-Bop  across") && !before.contains("Opt I:"), "{before}");
}

#[test]
fn figure_9_names_opt_ii() {
    let reason = "⊤ by Opt II: offset has passed a dominating check (line 10)";
    assert_has(&figure("redundant-check", "--line 13"), &["removed  ⊤-Check, Opt II", reason]);
    for flag in ["-fguidance=opt1", "-fsanitize-recover=memory"] {
        assert_has(&figure("redundant-check", &format!("--line 13 {flag}")), &["⊥-Check, Opt I"]);
    }
}

#[test]
fn fragments_with_no_use_still_name_their_rules() {
    let folder = Folder::with(&[
        ("sum.tinyc", "...\nleft := u ⊗ v;\nwhole := left ⊗ w;\n...\n"),
        ("new.tinyc", "def make() {\nl: p := allocF o;\n∗p := 1;\nif ... goto l;\nret ...;\n}\n"),
    ]);
    assert_has(&folder.run("usher explain sum.tinyc"), &["Opt I: nothing uses it, but a check"]);
    assert_has(&folder.run("usher explain new.tinyc"), &["semi-strong update: o4 bypasses o3"]);
}

#[test]
fn a_path_is_the_shortest_with_matched_calls() {
    let program = "\
def same(x) { ret x; }
def main() {
    cell := allocF c;
    near := *cell;
    step := near & 3;
    far := step & 1;
    first := same(near);
    second := same(far);
    good := same(0);
    if good goto end;
    either := second | first;
    if second goto end;
end: ret 0;
}
";
    let folder = Folder::with(&[("calls.tinyc", program)]);
    let document = json(&folder, "explain --json -fguidance=tl+at calls.tinyc");
    let find = |text: &str| decisions(&document).find(|it| it["statement"] == text).unwrap();
    let through_first = ["c2:3", "near:4", "x:1", "ret:1", "first:7", "either:11"];
    assert_eq!(path(find("either := second | first")), through_first);
    let through_second = ["c2:3", "near:4", "step:5", "far:6", "x:1", "ret:1", "second:8"];
    assert_eq!(path(find("second := same(far)")), through_second);
    assert_eq!(find("check branch good")["notes"][0]["rule"], "matched calls");
}

#[test]
fn a_hot_line_says_what_the_fast_version_does() {
    let folder = Folder::with(&[("records.c", RECORDS)]);
    let expected = [
        "kept     ⊥-Load, Test-Load",
        "slow     ⊥-Check, Slow-Only",
        "allocated with undefined bytes",
        "passed in by main, on its line 12",
    ];
    assert_has(&folder.run("usher explain -O2 records.c --line 6"), &expected);
    let plain = folder.run("usher explain -O2 -fguidance=opt2 records.c --line records.c:6");
    assert!(plain.contains("kept     ⊥-Check") && !plain.contains("Test-Load"), "{plain}");
    assert_has(&folder.run("usher explain records.c --line 11"), &["weak update: "]);
}

#[test]
fn the_checks_are_those_that_a_build_keeps() {
    let folder = Folder::with(&[("records.c", RECORDS)]);
    for flags in ["-O0 -fguidance=none", "-O0 -fguidance=tl", "-O2 -fguidance=opt1", "-O2"] {
        let built = json(&folder, &format!("{flags} records.c --stats=json"));
        let explained = json(&folder, &format!("explain {flags} records.c --json"));
        let kept = decisions(&explained)
            .filter(|it| it["subject"] == "check" && it["outcome"] != "removed");
        assert_eq!(built["checks"]["kept"], kept.count(), "{flags}");
        assert_eq!(built["propagations"], explained["propagations"], "{flags}");
        for decision in decisions(&explained).filter(|it| it["outcome"] == "kept") {
            assert_ne!(decision["rules"][0], "Unneeded", "{flags}: {decision}");
        }
    }
}

#[test]
fn filled_and_sole_are_named_where_they_decided() {
    let program = "\
#include <stdlib.h>
int main(int argc, char **argv) {
    int squares[8], some[8], count = 0;
    for (int i = 0; i < 8; i++) squares[i] = i * i;
    if (squares[argc & 7]) count++;
    while (argc--) {
        int *row = calloc(8, sizeof *row);
        if (row[argc & 7]) count++;
        free(row);
    }
    return some[count & 7];
}
";
    let folder = Folder::with(&[("a.c", program)]);
    let line = |number: u32| folder.run(&format!("usher explain a.c --line {number}"));
    assert_has(&line(3), &["removed  Filled", "⊥-Alloc  undefine &some"]);
    assert!(!line(3).contains("Sole"));
    let filled = "⊤ by Filled: all of squares is written before any of it is read (line 3)";
    assert_has(&line(5), &["removed  ⊤-Check", filled]);
    assert_has(&line(8), &["⊤ by Sole: ", "no older object can be reached (line 7)"]);
    let paper = folder.run("usher explain a.c -fguidance=opt2");
    assert!(!paper.contains("Filled") && !paper.contains("Sole"), "{paper}");
}

#[test]
fn flat_memory_says_why_it_is_flat() {
    let program = "\
void keep(int *);
int main(void) {
    int shared;
    keep(&shared);
    return shared > 0;
}
";
    let text = Folder::with(&[("a.c", program)]).run("usher explain a.c --line 5");
    assert_has(&text, &["may point to shared, which unseen code can reach"]);
}

#[test]
fn a_database_gives_the_files_and_their_flags() {
    let database =
        r#"[{"directory": ".", "file": "a.c", "arguments": ["cc", "-DUSE=x", "-c", "a.c"]}]"#;
    let program = "int main(void) {\n    int x;\n    return USE;\n}\n";
    let folder = Folder::with(&[("a.c", program), ("compile_commands.json", database)]);
    let text = folder.run("usher explain -p compile_commands.json --function main");
    assert_has(&text, &["check return x", "F → x (line 2)"]);
}

#[test]
fn what_names_nothing_is_an_error() {
    let folder = Folder::with(&[("records.c", RECORDS)]);
    for (words, message) in [
        ("", "no C or TinyC file"),
        ("records.c --line 0", "'--line' takes N or FILE:N"),
        ("records.c --line other.c:3", "other.c: --line names a file"),
        ("records.c --function absent", "no function 'absent'"),
        ("--html records.c", "--html takes the page to write"),
        ("--html a.html --json records.c", "choose one of --html and --json"),
        ("--html absent/a.html records.c", "absent/a.html: "),
        ("records.c -fno-sanitize=memory", "no checks to explain"),
    ] {
        assert_has(&folder.expect(&format!("usher explain {words}"), 2).1, &[message]);
    }
    assert_has(&folder.run("usher explain records.c --line 2"), &["No check and no shadow"]);
}

#[test]
fn odd_names_stay_text_in_dot_and_in_the_terminal() {
    let program = "p := allocF \"a\\\"];&lt;\\\\\\x1b\"; // \x1b[2J\nx := *p;\nif x goto ...;\n";
    let folder = Folder::with(&[("odd.tinyc", program)]);
    let label = r#"[label="a\"];&amp;lt;\\\\u{1b}_2 ⊥""#;
    assert_has(&folder.run("usher --emit=vfg odd.tinyc"), &[label]);
    assert!(!folder.run("usher explain odd.tinyc").contains('\x1b'));
}
