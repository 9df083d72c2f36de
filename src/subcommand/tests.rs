//! Which files of a `compile_commands.json` become the program.

use crate::files::Scratch;
use crate::monitor::Monitor;
use usher_ir::Linkage;

const FILES: [(&str, &str); 5] = [
    ("one.c", "int shared(void), pick(void); int main(void) { return shared() + pick(); }"),
    ("two.c", "int pick(void); int main(void) { return pick(); }"),
    ("one_pick.c", "int NAME; int pick(void) { return 1; }"),
    ("two_pick.c", "int NAME; int pick(void) { return 2; }"),
    ("shared.c", "#include <here.h>\nint shared(void) { return HERE; }"),
];

/// The definitions that `-p` and `words` load. An internal one is in brackets.
fn loaded(words: &str) -> String {
    let folder = Scratch::new().unwrap();
    let entry = |(name, text): &(&str, &str)| {
        folder.write(name, text.as_bytes()).unwrap();
        let command = format!("cc -Werror -fgcc-only -I . -DNAME={} -c {name}", &name[..3]);
        serde_json::json!({ "directory": folder.path(""), "file": name, "command": command })
    };
    let entries: Vec<_> = FILES.iter().chain(&FILES[4..]).map(entry).collect();
    folder.write("here.h", b"#define HERE 1").unwrap();
    // Some editors put a byte order mark first.
    let database = format!("\u{feff}{}", serde_json::to_string(&entries).unwrap());
    folder.write("compile_commands.json", database.as_bytes()).unwrap();

    let words = format!("-p ./ {words}").replace("./", &folder.path("").to_string_lossy());
    let inputs =
        super::read("test", words.split_whitespace().map(Into::into).collect(), |_| Ok(false));
    let unit = inputs.unwrap().load(&Monitor::silent(), |_| {}).unwrap();
    let defined = unit.module.symbols.iter().filter(|symbol| !symbol.is_imported());
    let mut names: Vec<_> = defined
        .map(|symbol| match symbol.linkage {
            Linkage::Internal => format!("[{}]", symbol.name),
            _ => symbol.name.to_string(),
        })
        .collect();
    names.sort();
    names.join(" ")
}

#[test]
fn several_programs_stand_side_by_side_and_each_file_has_its_own_flags() {
    assert_eq!(loaded(""), "main.file1 main.file2 one pick.file3 pick.file4 shared two");
}

#[test]
fn a_main_takes_the_nearest_files_that_it_needs() {
    assert_eq!(loaded("--main ./one.c"), "[one] [pick] [shared] main");
    assert_eq!(loaded("--main=./two.c"), "[pick] [two] main");
}

#[test]
fn named_files_leave_out_the_others_and_a_library_stays_open() {
    assert_eq!(loaded("./shared.c ./two_pick.c"), "pick shared two");
}
