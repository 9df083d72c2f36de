//! Real libraries, sanitized, must print what the system compiler's build prints and give no report.

use crate::folder::Folder;
use usher_bench::Program;

const PLAIN: &str = "usher -O0 -w @arguments";
const OPTIMIZED: &str = "usher -O2 -w @arguments";
const TINYC: &str = "usher -w @arguments --emit=ir -o all.tinyc; usher all.tinyc -lm";
const OPTIMIZED_TINYC: &str = "usher -O2 -w @arguments --emit=ir -o all.tinyc; usher all.tinyc";

/// Each of `builds` leaves an `a.out`.
fn agrees_with_the_system_compiler(name: &str, builds: &[&str]) {
    let arguments = Program::named(name).unwrap().recipe().unwrap().arguments();
    let quoted: String = arguments.iter().map(|argument| format!("\"{argument}\"\n")).collect();
    let folder = Folder::with(&[("arguments", &quoted)]);
    let output = |build| folder.expect(&format!("rm -f a.out; {build}; ./a.out 2"), 0);
    let expected = output("cc -w @arguments");
    assert!(expected.0.lines().count() > 1);
    for build in builds {
        assert_eq!(output(build), expected, "{build}");
    }
}

#[test]
fn zlib() {
    agrees_with_the_system_compiler("zlib", &[PLAIN, OPTIMIZED, OPTIMIZED_TINYC]);
}

#[test]
fn bzip2() {
    agrees_with_the_system_compiler("bzip2", &[PLAIN, OPTIMIZED]);
}

#[test]
fn lua() {
    agrees_with_the_system_compiler("lua", &[PLAIN, OPTIMIZED, TINYC]);
}
