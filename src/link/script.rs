//! The kind of linker script that stands in for a library in, such as
//! `GROUP ( libc.so.6 AS_NEEDED ( ld.so ) )`; the files and libraries that it names out.

use super::items::Meaning;

/// `None` if the script does anything else.
pub fn inputs(script: &str) -> Option<Vec<Meaning>> {
    let mut parts = script.split("/*");
    let first = parts.next();
    let code: Vec<_> =
        first.into_iter().chain(parts.filter_map(|part| Some(part.split_once("*/")?.1))).collect();
    let code = code.join(" ").replace('(', " ( ").replace(')', " ) ").replace([',', '"'], " ");

    let mut found = Vec::new();
    let mut commands = Vec::new();
    let mut words = code.split_whitespace().peekable();
    while let Some(word) = words.next() {
        if words.next_if_eq(&"(").is_some() {
            commands.push(word);
            continue;
        }
        match (word, *commands.last()?) {
            (")", _) => drop(commands.pop()),
            (_, "OUTPUT_FORMAT") => {}
            (_, "INPUT" | "GROUP" | "AS_NEEDED") => found.push(match word.strip_prefix("-l") {
                Some(name) => Meaning::Library(name.into()),
                None => Meaning::File(word.into()),
            }),
            _ => return None,
        }
    }
    Some(found)
}

#[test]
fn library_scripts_list_their_inputs() {
    let script = "/* a (comment) */ OUTPUT_FORMAT(elf64-x86-64)\nGROUP ( a.so AS_NEEDED(-lb) )";
    let expected = vec![Meaning::File("a.so".into()), Meaning::Library("b".into())];
    assert_eq!(inputs(script), Some(expected));
    assert_eq!(inputs("SECTIONS { .text : { *(.text) } }"), None);
}
