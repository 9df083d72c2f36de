//! Runs the examples of the specification and of the manual, so that the text cannot drift.
//!
//! A `c` or `tinyc` block whose first line is `// NAME` becomes that file, and has to be used. In a
//! `console` block each `$ command` has to print the lines under it, where `…` stands for any text.
//! With `USHER_BLESS=1`, an output that differs is written into the page.

use crate::folder::Folder;
use std::ops::Range;
use std::path::Path;

const GAP: &str = "…";

struct Block<'a> {
    language: &'a str,
    line: usize,
    lines: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((text, line)) = lines.next() {
        if let Some(language) = text.strip_prefix("```") {
            let body = lines.by_ref().map(|(text, _)| text).take_while(|text| *text != "```");
            blocks.push(Block { language, line, lines: body.collect() });
        }
    }
    blocks
}

/// Gives how many commands ran.
fn check_page(name: &str) -> usize {
    run_page(name, std::env::var_os("USHER_BLESS").is_some())
}

fn run_page(name: &str, bless: bool) -> usize {
    let page = std::fs::read_to_string(root().join(name)).unwrap();
    let folder = Folder::with(&[]);
    let (mut commands, mut faults) = (Vec::new(), Vec::new());
    let (mut files, mut outdated) = (Vec::new(), Vec::new());
    for Block { language, line, lines } in blocks(&page) {
        let text = lines.join("\n") + "\n";
        let first = lines.first().and_then(|first| first.strip_prefix("// "));
        match (language, first.filter(|file| file.ends_with(&format!(".{language}")))) {
            ("c" | "tinyc", Some(file)) => {
                folder.write(file, &text);
                files.push(file);
            }
            ("c" | "tinyc", None) => faults.push(format!("{name}:{line}: the block has no name")),
            ("console", _) => {
                let mut at = line;
                for example in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                    let command = example[0].strip_prefix("$ ").expect("a command comes first");
                    let printed = run(&folder, command);
                    if !matches(&example[1..].join("\n"), &printed) {
                        faults.push(format!("{name}:{line}: `{command}` prints:\n{printed}\n"));
                        outdated.push((at + 1..at + example.len(), printed));
                    }
                    at += example.len();
                    commands.push(command);
                }
            }
            _ => {}
        }
    }
    if bless && !outdated.is_empty() {
        std::fs::write(root().join(name), rewritten(&page, outdated)).unwrap();
        return run_page(name, false);
    }
    let unused = files.iter().filter(|file| !commands.iter().any(|it| it.contains(*file)));
    faults.extend(unused.map(|file| format!("{name}: no command uses {file}")));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    commands.len()
}

/// `outputs` has the indices of the old lines, in order, and what goes in their place.
fn rewritten(page: &str, outputs: Vec<(Range<usize>, String)>) -> String {
    let mut lines: Vec<String> = page.lines().map(String::from).collect();
    for (old, printed) in outputs.into_iter().rev() {
        lines.splice(old, printed.lines().map(with_gaps));
    }
    lines.join("\n") + "\n"
}

/// The process's number and the addresses differ from run to run.
fn with_gaps(line: &str) -> String {
    let word = |word: &str| match word.strip_prefix("==").and_then(|rest| rest.split_once("==")) {
        Some((_, rest)) => format!("=={GAP}=={rest}"),
        None if word.starts_with("0x") && word.len() > 10 => format!("0x{GAP}"),
        None => word.into(),
    };
    line.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// What a terminal would show. The page says how a command exits by adding `; echo $?` to it.
fn run(folder: &Folder, command: &str) -> String {
    let printed = folder.run(&format!("set +e; exec 2>&1; {command}\nexit 0"));
    printed.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

/// A gap on a line of its own stands for any lines, and one in a line for a part of that line.
fn matches(expected: &str, printed: &str) -> bool {
    fn lines_match(expected: &[&str], printed: &[&str]) -> bool {
        match expected {
            [] => printed.is_empty(),
            [gap, rest @ ..] if gap.trim() == GAP => {
                (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
            }
            [first, rest @ ..] => printed.split_first().is_some_and(|(line, others)| {
                line_matches(first, line) && lines_match(rest, others)
            }),
        }
    }
    let [expected, printed] =
        [expected, printed].map(|text| Vec::from_iter(text.trim_end().lines()));
    lines_match(&expected, &printed)
}

fn line_matches(expected: &str, printed: &str) -> bool {
    let Some((start, rest)) = expected.split_once(GAP) else { return expected == printed };
    printed.strip_prefix(start).is_some_and(|after| {
        (0..=after.len()).any(|at| after.get(at..).is_some_and(|end| line_matches(rest, end)))
    })
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_gap_stands_only_for_its_own_place() {
    assert!(matches("a…c\n…\nz", "abc\n1\n2\nz") && matches("…\nz", "z"));
    assert!(!matches("a…c", "a\nc") && !matches("a\n…\nz", "a\nz\n1") && !matches("", "a"));
}

/// Gives the pages in which commands ran.
fn check_folder(folder: &str) -> Vec<String> {
    let names = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let pages = names.map(|name| format!("{folder}/{}", name.display()));
    pages.filter(|page| page.ends_with(".md") && check_page(page) > 0).collect()
}

#[test]
fn the_specification() {
    assert!(!check_folder("spec").is_empty());
}

#[test]
fn the_manual() {
    let pages = check_folder("docs");
    for name in ["check", "explain", "from-memorysanitizer", "points-to", "tutorial"] {
        assert!(pages.contains(&format!("docs/{name}.md")), "no example ran in {name}.md");
    }
}
