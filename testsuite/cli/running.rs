//! `-run`, and what a build leaves behind.

use crate::folder::{Folder, HELLO, USHER};

const ECHO: &str = "#include <math.h>\n#include <stdio.h>\nint main(int argc, char **argv) {\n\
                    for (int i = 0; i < argc; i++) printf(\"[%s]\", argv[i]);\n\
                    return (int)cbrt(argc * argc * argc + 1.0);\n}\n";

#[test]
fn run_passes_arguments_and_the_exit_status() {
    let folder = Folder::with(&[("echo.c", ECHO)]);
    assert_eq!(folder.expect("usher -run -lm echo.c -O2 'a b' @c", 4).0, "[echo.c][-O2][a b][@c]");
    assert_eq!(folder.expect("usher -lm -run - x < echo.c", 2).0, "[-][x]");
    folder.assert_no_temporaries();
}

#[test]
fn a_script_runs_from_its_first_line() {
    let folder = Folder::with(&[("text", &format!("#!{USHER} -run -lm\n{ECHO}"))]);
    assert_eq!(folder.expect("install text script; ./script x", 2).0, "[./script][x]");
}

#[test]
fn a_failed_build_keeps_the_earlier_output() {
    let unlinkable = "void absent(void);\nint main(void) { absent(); }\n";
    let folder = Folder::with(&[
        ("bad.c", "int x = ;\n"),
        ("worse.c", "int y = z;\n"),
        ("link.c", unlinkable),
        ("out", "old"),
    ]);
    folder.fails("usher bad.c worse.c -o out", &["bad.c:1:", "int x = ;", "worse.c:1:"]);
    folder.fails("usher -c bad.c -o out", &["error: "]);
    folder.fails("usher link.c -o out", &["absent"]);
    assert_eq!(folder.run("cat out"), "old");
    folder.assert_no_temporaries();
}

#[test]
fn devices_and_links_are_written_through() {
    let folder = Folder::with(&[("a.c", HELLO), ("target", "")]);
    folder.run("ln -s /dev/null null; usher a.c -o null; usher -c a.c -o null; test -h null");
    assert_eq!(folder.run("ln -s target link; usher a.c -o link; ./target"), "hello\n");
}

#[test]
fn a_signal_leaves_no_temporaries() {
    // This `cc` interrupts usher in the middle of the link, when it has the most temporaries.
    let cc = "#!/bin/sh\ncase $1 in -print*) exec cc \"$@\";; esac\nkill -TERM $PPID\nsleep 1\n";
    let folder = Folder::with(&[("a.c", HELLO), ("text", cc)]);
    folder
        .expect("install text linker; USHER_CC=./linker usher a.c || exit $?", 128 + libc::SIGTERM);
    folder.assert_no_temporaries();
}

#[test]
fn usher_can_be_the_cc_on_the_path() {
    let folder = Folder::with(&[("a.c", HELLO)]);
    let script = format!("mkdir bin; ln -s {USHER} bin/cc; PATH=$PWD/bin:$PATH cc a.c; ./a.out");
    assert_eq!(folder.run(&script), "hello\n");
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let folder = Folder::with(&[("echo.c", ECHO)]);
    folder.run(
        "for threads in 1 4; do
             mkdir $threads; cp echo.c $threads; cd $threads
             export RAYON_NUM_THREADS=$threads
             usher -O2 -g -ffile-prefix-map=$PWD=. -c echo.c; usher echo.o -lm; cd ..
         done
         cmp 1/echo.o 4/echo.o; cmp 1/a.out 4/a.out",
    );
}

#[test]
fn a_limit_on_address_space_leaves_room_to_compile() {
    let folder = Folder::with(&[("a.c", HELLO)]);
    folder.run("for limit in 4000000 2200000 600000; do ulimit -v $limit; usher -O2 -c a.c; done");
}
