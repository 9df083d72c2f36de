//! Runs gdb on a program that usher built with `-g`.

use std::process::Command;

const SOURCE: &str = include_str!("support/shapes.c");

/// `shapes.c:N`, for the line with this mark.
fn at(mark: &str) -> String {
    let index = SOURCE.lines().position(|line| line.ends_with(&format!("// {mark}")));
    format!("shapes.c:{}", index.expect("a line has the mark") + 1)
}

/// Runs each command, and expects its texts in order in what it prints.
fn debug(flags: &[&str], session: &[(&str, &[&str])]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shapes.c"), SOURCE).unwrap();
    let mut build = Command::new(env!("CARGO_BIN_EXE_usher"));
    build.current_dir(&folder).args(flags).args(["-g", "shapes.c", "-o", "shapes"]);
    assert!(build.status().unwrap().success());

    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch", "-iex", "set debuginfod enabled off"]);
    for (command, _) in session {
        gdb.args(["-ex", "echo <next>", "-ex", command]);
    }
    let output = gdb.arg(folder.path().join("shapes")).output().expect("gdb is installed");
    let [printed, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    let answers: Vec<_> = printed.split("<next>").skip(1).collect();
    assert_eq!(answers.len(), session.len(), "{printed}{errors}");
    for ((command, texts), mut rest) in session.iter().zip(answers) {
        for text in *texts {
            let found = rest.split_once(text);
            rest =
                found.unwrap_or_else(|| panic!("`{command}` lacks `{text}`:\n{printed}{errors}")).1;
        }
    }
}

#[test]
fn variables_without_optimisation() {
    for sanitizer in ["-fsanitize=memory", "-fno-sanitize=memory"] {
        debug(
            &["-O0", sanitizer],
            &[
                ("break area", &[]),
                ("run", &["area (copy=..., scale=1.5, offset=2.25)"]),
                (&format!("tbreak {}", at("INNER")), &[]),
                ("continue", &[&at("INNER"), "sink = level + turn"]),
                ("backtrace", &["#0", "area", &at("INNER"), "#1", "main ()", &at("CALL")]),
                ("print level", &["= 2"]),
                ("print turn", &["= 0"]),
                ("print aligned", &["= \"hi\""]),
                ("print calls", &["= 41"]),
                ("print copy", &["kind = SQUARE, filled = 1, tilt = -7", "side = 6", "\"tile\""]),
                ("print copy.next->radius", &["= 0.5"]),
                ("print table", &["= {{1, 2}, {3, 4}}"]),
                ("print per_thread", &["= -3"]),
                ("whatis area", &["long (shape, float, long double)"]),
                (&format!("until {}", at("OUTER")), &[&at("OUTER")]),
                ("print level", &["= 1"]),
                ("step", &["record (value=50)", &at("INLINED")]),
                ("up 2", &["main"]),
                ("print first.next == &last", &["= 1"]),
            ],
        );
    }
}

#[test]
fn backtraces_with_optimisation() {
    debug(
        &["-O2"],
        &[
            (&format!("break {}", at("INLINED")), &[]),
            (&format!("break {}", at("CALLBACK")), &[]),
            ("run", &[&at("INLINED")]),
            ("backtrace", &["record", &at("INLINED"), "area", &at("OUTER"), "main", &at("CALL")]),
            ("continue", &[&at("CALLBACK")]),
            ("backtrace", &["compare", "qsort", "main", &at("SORT")]),
        ],
    );
}
