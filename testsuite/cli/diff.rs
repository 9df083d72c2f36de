//! `usher diff`, and through it the random programs on which every guidance level has to agree
//! with the interpreter.

use crate::folder::{Folder, assert_has};

const ECHO: &str = "#include <stdio.h>
int main(int count, char **words) {
    int unset, c = getchar();
    printf(\"%c %s %d\\n\", c, words[1], NUMBER);
    if (count > 2 && unset > 0)
        return 4;
    return 3;
}
";

/// MemorySanitizer does not follow the carry.
const CARRY: &str = "int main(void) {
    unsigned unset;
    if (((unset & 1) + 1) & 2)
        return 3;
    return 0;
}
";

fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn every_guidance_level_agrees_with_the_interpreter_on_random_programs() {
    let folder = Folder::with(&[]);
    let result = json(&folder.run("usher diff --random 150 --seed 1 --no-clang --json"));
    assert!((50..100).contains(&result["buggy"].as_u64().unwrap()), "{result}");
    folder.assert_no_temporaries();
}

#[test]
fn memory_sanitizer_agrees_on_random_programs_and_a_seed_names_one() {
    let folder = Folder::with(&[]);
    let output = folder.run("usher diff --random 6 --seed 1 --keep --out many");
    assert_has(&output, &["6 programs", "0 disagreements"]);
    folder.run(
        "usher diff --random 1 --seed 4 --no-clang --keep; diff -r many/seed-4 usher-diff/seed-4",
    );
}

#[test]
fn both_programs_get_the_flags_the_arguments_and_the_input() {
    let database =
        r#"[{"directory": ".", "file": "echo.c", "command": "cc -D NUMBER=7 -c echo.c"}]"#;
    let folder = Folder::with(&[("echo.c", ECHO), ("compile_commands.json", database)]);
    let result = json(&folder.run("echo x | usher diff --json -p compile_commands.json -- word"));
    for tool in ["usher", "clang"] {
        assert_eq!(result[tool]["stdout"], "x word 7\n");
        assert_eq!(result[tool]["status"], 3);
    }
    let output = folder.run("echo x | usher diff -O2 -DNUMBER=7 echo.c -- two words");
    assert_eq!(output.matches("echo.c:5").count(), 2, "{output}");
}

#[test]
fn memory_sanitizer_is_blamed_only_if_the_interpreter_confirms() {
    let unconfirmed = format!("int getpid(void);\n{}", CARRY.replace("unset;", "unset; getpid();"));
    let folder = Folder::with(&[("carry.c", CARRY), ("unconfirmed.c", &unconfirmed)]);
    let (output, _) = folder.expect("usher diff carry.c", 1);
    assert_has(&output, &["carry.c:3", "They disagree: MemorySanitizer approximates"]);
    let (output, _) = folder.expect("usher diff --json unconfirmed.c", 1);
    assert_eq!(json(&output)["kind"], "shadow-rules");
}

#[test]
fn another_exit_status_and_a_run_that_does_not_end_are_disagreements() {
    let source = "int main(void) {\n#ifdef __usher__\nBODY;\n#endif\n}\n";
    let folder = Folder::with(&[("a.c", source)]);
    let (output, _) = folder.expect("usher diff --json '-DBODY=return 5' a.c", 1);
    assert_eq!(json(&output)["kind"], "code-generation");
    let endless = "usher diff --json --timeout 2 '-DBODY=int sleep(int); for (;;) sleep(1)' a.c";
    assert_eq!(json(&folder.expect(endless, 1).0)["usher"]["end"], "timed-out");
}

#[test]
fn what_cannot_be_compared_exits_2() {
    let folder = Folder::with(&[("carry.c", CARRY), ("broken.c", "int main(")]);
    for (arguments, message) in [
        ("--clang ./none carry.c", "apt install clang"),
        ("--clang true carry.c", "has no MemorySanitizer runtime"),
        ("broken.c", "nothing to compare with"),
        ("missing.c", "missing.c: No such file"),
        ("--random many", "takes a number"),
        ("-c carry.c", "builds and runs a program"),
        ("", "needs source files"),
    ] {
        assert_has(&folder.expect(&format!("usher diff {arguments}"), 2).1, &[message]);
    }
}

/// A real reduction takes minutes. This stand-in for cvise tries to drop each line, from the last.
#[test]
fn a_reduction_keeps_the_disagreement_and_the_original() {
    let cvise = r#"#!/bin/sh
[ "$1" = --version ] && exit
for line in 2 1; do
    cp "$3" before
    sed -i "${line}d" "$3"
    "$2" || cp before "$3"
done
"#;
    let needed = CARRY.replace('\n', " ") + "\n";
    let source = format!("int needless;\n{needed}");
    let folder = Folder::with(&[("bin/cvise", cvise), ("a.c", &source)]);
    folder.expect("chmod +x bin/cvise; PATH=$PWD/bin:$PATH usher diff --reduce a.c", 1);
    assert_eq!(folder.run("cat usher-diff/reduced/a.c"), needed);
    assert_eq!(folder.run("cat a.c"), source);
}
