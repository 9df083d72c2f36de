//! Real libraries, sanitized, must print what the system compiler's build prints and give no report.

use crate::folder::Folder;
use usher_bench::Program;

fn agrees_with_the_system_compiler(name: &str) {
    let arguments = Program::named(name).unwrap().arguments().unwrap();
    let quoted: String = arguments.iter().map(|argument| format!("\"{argument}\"\n")).collect();
    let folder = Folder::with(&[("arguments", &quoted)]);
    let output = |compiler| folder.expect(&format!("{compiler} -w @arguments; ./a.out 2"), 0);
    let expected = output("cc");
    assert!(expected.0.lines().count() > 1);
    assert_eq!(output("usher -O0"), expected);
    assert_eq!(output("usher -O2"), expected);
}

#[test]
fn zlib() {
    agrees_with_the_system_compiler("zlib");
}

#[test]
fn bzip2() {
    agrees_with_the_system_compiler("bzip2");
}

#[test]
fn lua() {
    agrees_with_the_system_compiler("lua");
}
