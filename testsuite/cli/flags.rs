//! What each flag does, and what a wrong one gets.

use crate::folder::{Folder, HELLO, REPORT, assert_has};

const UNSET: &str = "int peek(int *p) {\n    if (*p) return 1;\n    return 0;\n}\n\
                     int main(void) { int x; peek(&x); return 0; }\n";

#[test]
fn questions_are_answered() {
    let folder = Folder::with(&[]);
    assert_has(&folder.run("usher --version"), &["usher ", env!("CARGO_PKG_VERSION")]);
    assert_eq!(folder.run("usher -dumpmachine"), "x86_64-linux-gnu\n");
    let major = folder.run("echo __GNUC__ | usher -E -P -");
    assert!(folder.run("usher -dumpversion").starts_with(&format!("{}.", major.trim())));
    assert_has(&folder.run("usher --help"), &["-fguidance=", "usher -run"]);
    folder.run("test -f \"$(usher -print-file-name=libc.so)\"");
    assert_has(&folder.expect("usher -v", 0).1, &["usher version", "gcc"]);
}

#[test]
fn wrong_command_lines_say_what_is_wrong() {
    let folder = Folder::with(&[("a.c", HELLO), ("b.c", ""), ("c.cpp", ""), ("loop", "@loop")]);
    let cases = [
        ("", "no input files"),
        ("missing.c", "missing.c: No such file"),
        ("a.c -o", "missing argument to '-o'"),
        ("a.c --frobnicate", "unrecognized command-line option '--frobnicate'"),
        ("a.c -fshort-enums", "'-fshort-enums' is not supported"),
        ("a.c -m32", "'-m32' is not supported"),
        ("a.c -fsanitize=address", "'-fsanitize=address' is not supported"),
        ("a.c -fguidance=most", "invalid value 'most'"),
        ("a.c -std=c++17", "invalid value 'c++17'"),
        ("a.c -Ox", "'-Ox'"),
        ("c.cpp", "only C"),
        ("-c a.c b.c -o both.o", "several source files"),
        ("a.c -o a.c", "overwritten"),
        ("-c a.c -o nowhere/a.o", "nowhere/a.o: No such file"),
        ("@loop", "too many response files"),
        ("a.c -run", "-run must come before"),
    ];
    for (arguments, message) in cases {
        folder.fails(&format!("usher {arguments}"), &["usher: error: ", message]);
    }
}

#[test]
fn tuning_flags_change_nothing() {
    Folder::with(&[("a.c", HELLO)]).run(
        "usher -c -O2 a.c -o plain.o
         usher -c -O2 a.c -o tuned.o -pipe -Wall -Wextra -Wformat=2 -pedantic -m64 -mtune=generic \
             -fno-strict-aliasing -fwrapv -fomit-frame-pointer -fstack-protector-strong -funroll-loops \
             -ffunction-sections -fno-short-enums -fdiagnostics-color=always --param ssp-buffer-size=4
         cmp plain.o tuned.o",
    );
}

#[test]
fn macros_come_in_order_from_every_source() {
    let folder = Folder::with(&[
        ("forced.h", "#define F 4\n"),
        ("more", "-D 'R=\"a b\"' @nested"),
        ("nested", "-DN"),
    ]);
    let text = folder
        .run("echo A B F R N W | usher -E -P -DA=1 -D B -UB -include forced.h @more -Wp,-DW=5 -");
    assert_eq!(text.trim(), "1 B 4 \"a b\" 1 5");
    assert_has(&folder.run("usher -E -dM -x c /dev/null"), &["#define __usher__"]);
}

#[test]
fn flags_that_change_meaning_reach_the_frontend() {
    let source = "int shared;\nint main(void) { return (char)200 > 0; }\n";
    let folder = Folder::with(&[("a.c", source)]);
    folder.expect("usher -run a.c", 0);
    folder.expect("usher -funsigned-char -run a.c", 1);
    assert_has(&folder.run("usher -c -fcommon a.c; nm a.o"), &["C shared"]);
    folder.run("usher -c -fvisibility=hidden a.c; readelf -s a.o | grep 'HIDDEN.*shared'");
}

#[test]
fn dependency_rules() {
    let source = "#include \"my header.h\"\n#include <errno.h>\n";
    let folder = Folder::with(&[("src/a.c", source), ("src/my header.h", ""), ("out/.keep", "")]);
    let rule = "src/a.c src/my\\ header.h\n";
    assert_eq!(folder.run("usher -MM src/a.c"), format!("a.o: {rule}"));
    assert_has(&folder.run("usher -M src/a.c"), &["/usr/include/errno.h"]);
    assert_eq!(
        folder.run("usher -MMD -c src/a.c -o out/b.o; cat out/b.d"),
        format!("out/b.o: {rule}")
    );
    assert_eq!(
        folder.run("usher -MMD -MP -MF deps -MT x -MQ '$y' -c src/a.c; cat deps"),
        format!("x $$y: {rule}src/my\\ header.h:\n"),
    );
    assert_eq!(
        folder.run("usher -Wp,-MMD,kernel.d -c src/a.c; cat kernel.d"),
        format!("a.o: {rule}")
    );
}

#[test]
fn assembly_output_assembles_to_the_same_object() {
    let source = "#include <stdio.h>\nstatic _Thread_local int calls;\nint zeros[9], *first = zeros;\n\
                  static double half(double x) { calls++; return x / 2; }\n\
                  __attribute__((weak)) int main(void) { printf(\"%.1f\\n\", half(5) + *first); }\n";
    let folder = Folder::with(&[("a.c", source)]);
    for flags in ["-O0 -g", "-O2 -fPIC", "-O2 -flto"] {
        folder.run(&format!(
            "usher {flags} -c a.c -o direct.o; usher {flags} -S a.c; cc -c a.s -o assembled.o"
        ));
        let linked =
            |object| format!("cp {object} a.o; usher a.o -s -Wl,--build-id=none -o {object}.out");
        folder.run(&format!(
            "{}; {}; cmp direct.o.out assembled.o.out",
            linked("direct.o"),
            linked("assembled.o")
        ));
        assert_eq!(folder.run("usher a.s; ./a.out"), "2.5\n");
    }
}

#[test]
fn assembly_sources_go_to_the_system_assembler() {
    let assembly = "#include \"value.h\"\n.globl answer\nanswer: mov $(VALUE + EXTRA), %eax\nret\n\
                    .section .note.GNU-stack,\"\",@progbits\n";
    let main = "int answer(void);\nint main(void) { return answer(); }\n";
    let folder = Folder::with(&[
        ("f.S", assembly),
        ("inc/value.h", "#define VALUE 40\n"),
        ("main.txt", main),
    ]);
    folder.expect("usher -Iinc -DEXTRA=2 f.S -x c main.txt; ./a.out", 42);
    assert_has(&folder.run("usher -c -MMD -Iinc -DEXTRA=2 f.S; cat f.d"), &["f.o:", "inc/value.h"]);
}

#[test]
fn ignore_lists_exempt_functions_and_files() {
    let folder = Folder::with(&[("lib/a.c", UNSET)]);
    let run = "usher -fsanitize-ignorelist=list -run lib/a.c";
    for list in
        ["fun:pe*", "# why\nsrc:*/a.c\r\n", "[address|memory]\nfun:{peek,poke}", "mainfile:lib/*"]
    {
        folder.write("list", list);
        folder.run(run);
    }
    for list in ["fun:pee", "[address]\nfun:*", "fun:p*\nfun:peek=sanitize", "type:peek"] {
        folder.write("list", list);
        folder.fails(run, &[REPORT]);
    }
    for list in ["\n\npeek", "fun:a\n\n[memory", "\n\nfun:[a", "\n\nfunction:peek"] {
        folder.write("list", list);
        folder.fails(run, &["usher: error: list:3: "]);
    }
}

#[test]
fn every_stage_can_be_printed() {
    let folder = Folder::with(&[("a.c", UNSET)]);
    for stage in ["ir", "pta", "mssa", "vfg", "gamma", "plan", "clif", "asm"] {
        assert_has(&folder.run(&format!("usher --emit={stage} a.c; test ! -e a.out")), &["peek"]);
    }
    assert!(folder.run("usher --emit=vfg a.c").starts_with("digraph"));
    folder.fails("usher --emit=ir a.c -o a.tinyc; usher -run a.tinyc", &[REPORT]);
}

#[test]
fn statistics_show_what_guidance_removes() {
    let always_set =
        "int limit = 3;\nint main(void) { int x; return limit > 2 ? 0 : limit ? x : 1; }\n";
    let folder = Folder::with(&[("a.c", always_set)]);
    let checks = |level: &str| {
        let text = folder.run(&format!("usher --stats=json -fguidance={level} a.c"));
        let document: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert!(document["propagations"]["kept"].is_u64());
        ["kept", "full"].map(|key| document["checks"][key].as_u64().unwrap())
    };
    let ([unguided, full], [guided, _]) = (checks("none"), checks("all"));
    assert!(0 < guided && guided < unguided && unguided == full, "{guided} {unguided} {full}");
    assert_has(&folder.run("usher --stats -c a.c"), &["checks kept", "time: backend"]);
}

#[test]
fn comments_are_kept_where_they_stand() {
    let source = "/* top\n   two */\n#define A(x) x /* directive */\n// after\nint a /**/ = 1 / /*b*/ 2; // end\n\
                  #if 0\n/* skipped */\n#else\n/* taken */\n#endif\nint b = A(/* argument */ __LINE__);\n/* last */";
    let folder = Folder::with(&[("a.c", source)]);
    let text = folder.run("usher -E -C -P -nostdinc a.c");
    let expected = "/* top two */ // after int a /**/ = 1 / /*b*/ 2; // end /* taken */ int b = 11; /* last */";
    assert_eq!(Vec::from_iter(text.split_whitespace()).join(" "), expected);
    let again = "usher -E -C a.c -o a.i; usher -E a.i | tr -s ' \\n'";
    assert_eq!(folder.run(again), folder.run(&again.replace("-C ", "")));
    folder.run("usher -C -c a.c");
}
