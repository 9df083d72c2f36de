//! What `MSAN_OPTIONS` does to a report, how a program starts, and the sanitizer's headers.

use crate::folder::{Folder, REPORT, assert_has};
use std::collections::BTreeSet;

const BUG: &str =
    "#include <stdlib.h>\nint main(void) {\n    int *p = malloc(4);\n    if (*p) abort();\n}\n";

fn built() -> Folder {
    let folder = Folder::with(&[("deep/down/bug.c", BUG)]);
    folder.run("usher deep/down/bug.c -o bug");
    folder
}

#[test]
fn options_choose_the_exit_status() {
    let folder = built();
    assert_has(&folder.expect("MSAN_OPTIONS=exitcode=42 ./bug", 42).1, &[REPORT]);
    let aborted = "ulimit -c 0; MSAN_OPTIONS=abort_on_error=1 ./bug || exit $?";
    assert_has(&folder.expect(aborted, 128 + 6).1, &[REPORT]);
}

#[test]
fn options_choose_where_a_report_goes() {
    let folder = built();
    assert_eq!(folder.expect("MSAN_OPTIONS=log_path=log ./bug", 1), Default::default());
    assert_has(&folder.run("cat log.[0-9]*"), &[REPORT, "SUMMARY"]);
    assert_has(&folder.expect("MSAN_OPTIONS=log_path=stdout ./bug", 1).0, &[REPORT]);
    folder.fails("MSAN_OPTIONS=log_path=absent/log ./bug", &[REPORT]);
}

#[test]
fn options_choose_how_a_report_looks() {
    let folder = built();
    let report = |options: &str| folder.expect(&format!("MSAN_OPTIONS={options} ./bug"), 1).1;
    assert!(report("color=always").contains('\x1b'));
    assert!(!report("color=never").contains('\x1b') && !report("color=auto").contains('\x1b'));
    assert_has(&report(""), &["deep/down/bug.c:4:9 in main"]);
    assert_has(&report("strip_path_prefix=deep/"), &[" down/bug.c:4:9 in main", "if (*p)"]);
}

#[test]
fn a_program_starts_with_any_stack_limit_and_without_randomisation() {
    let folder = built();
    let largest_stack = "ulimit -s $(ulimit -Hs);";
    for start in [largest_stack, "setarch -R", &format!("{largest_stack} setarch -R")] {
        folder.fails(&format!("{start} ./bug"), &[REPORT, "bug.c:4:9"]);
    }
    folder.fails("ulimit -v 4000000; ./bug", &["ulimit -v"]);
}

#[test]
fn the_runtime_defines_what_the_headers_declare() {
    let includes =
        "#include <sanitizer/msan_interface.h>\n#include <sanitizer/common_interface_defs.h>\n";
    let folder = Folder::with(&[("headers.c", includes)]);
    let text = folder.run("usher -E headers.c");
    let mut names: BTreeSet<_> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    names.retain(|name| name.starts_with("__msan_") || name.starts_with("__sanitizer_"));
    // A program defines these, if it wants to.
    names.retain(|name| {
        !["__msan_default_options", "__sanitizer_report_error_summary"].contains(name)
    });
    assert!(names.len() > 30, "{names:?}");
    let list = Vec::from_iter(names).join(", ");
    let main = "int main(void) { return !all[0]; }";
    folder.write("all.c", &format!("{includes}void *volatile all[] = {{{list}}};\n{main}\n"));
    folder.run("usher all.c -o all; ./all");
}

/// The library imports and exports nothing unmodelled, so it runs before the pattern is asked for.
/// What it leaves in the block that it frees must not look like a foreign write afterwards.
#[test]
fn blocks_that_were_freed_before_the_pattern_was_needed_stay_undefined() {
    let early = "#include <stdlib.h>\n__attribute__((constructor)) static void early(void) {\n\
        volatile long *block = malloc(32);\nblock[2] = 7;\nfree((void *)block);\n}\n";
    let late = "#include <stdlib.h>\n#include <zlib.h>\nint main(void) {\n\
        volatile long *block = malloc(32);\nif (!zlibVersion()) return 2;\nif (block[2]) abort();\n}\n";
    let folder = Folder::with(&[("early.c", early), ("late.c", late)]);
    folder.run("usher -shared -fPIC early.c -o libearly.so");
    folder.run("usher late.c -Wl,--no-as-needed ./libearly.so -lz -o late");
    folder.fails("./late", &[REPORT, "late.c:6:"]);
}
