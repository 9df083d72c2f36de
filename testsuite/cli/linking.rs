//! Separate compilation: which objects take part, which names stay visible, and that the verdict
//! is the same however a program is cut up.

use crate::folder::{Folder, HELLO, REPORT, assert_has};

const MAKE: &str = "#include <stdlib.h>\nint *make(int set) {\n    int *p = malloc(sizeof *p);\n\
                    if (set) *p = 1;\n    return p;\n}\nint spare(void) { return 7; }\n";
const MAIN: &str = "int *make(int);\nint main(int argc, char **argv) {\n\
                    if (*make(argc == 1) == 1) return 0;\n    return 9;\n}\n";

fn two_files() -> Folder {
    Folder::with(&[("make.c", MAKE), ("main.c", MAIN)])
}

/// `a.out` is clean with no argument, and has a bug with one.
#[track_caller]
fn assert_both_verdicts(folder: &Folder, build: &str) {
    folder.run(&format!("rm -f *.o *.a *.so a.out\n{build}\n./a.out"));
    folder.fails("./a.out bug", &[REPORT, "main.c:3"]);
}

/// A function that nothing calls is gone just when the link saw the whole program.
fn has_spare(folder: &Folder) -> bool {
    folder.run("nm a.out").contains(" spare\n")
}

#[test]
fn objects_are_analysed_again_when_they_carry_ir() {
    let folder = two_files();
    let cases = [
        ("-O0", false),
        ("-O1", true),
        ("-O2 -fno-lto", false),
        ("-O2 -flto", true),
        ("-O2 -flto -ffat-lto-objects", true),
    ];
    for (flags, whole) in cases {
        assert_both_verdicts(
            &folder,
            &format!("usher {flags} -c make.c main.c; usher main.o make.o"),
        );
        assert_eq!(has_spare(&folder), !whole, "{flags}");
        assert!(!folder.run("readelf -S a.out").contains(".usher "));
    }
}

#[test]
fn code_that_main_never_calls_hides_no_report() {
    let main = "int puts(const char *);\nint main(void) {\n    char text[8];\n    text[7] = 0;\n\
                puts(text);\n}\n";
    let folder = Folder::with(&[("make.c", MAKE), ("main.c", main)]);
    for build in [
        "usher -c main.c make.c; usher main.o make.o",
        "usher -O2 -fno-lto -c main.c make.c; usher main.o make.o",
        "usher -c make.c; usher -O2 main.c make.o",
        "usher -O2 -fguidance=none -c make.c; usher -O2 main.c make.o",
        "usher -shared make.c -o make.so; usher -O2 main.c -Wl,--no-as-needed ./make.so",
    ] {
        folder.run(build);
        folder.fails("./a.out", &[REPORT, "main.c:5"]);
    }
}

#[test]
fn objects_with_different_flags_link() {
    let folder = two_files();
    for flags in ["-O0", "-O1 -flto", "-O2 -fguidance=none", "-O2 -fsanitize-memory-track-origins"]
    {
        assert_both_verdicts(&folder, &format!("usher {flags} -c make.c; usher -O2 main.c make.o"));
    }
    for compiler in ["cc -O2", "usher -O2 -fno-sanitize=memory"] {
        folder.run(&format!("{compiler} -c make.c; usher -O2 main.c make.o; ./a.out"));
        folder.run(&format!(
            "{compiler} -c main.c; usher -O2 -c make.c; usher main.o make.o; ./a.out"
        ));
    }
}

#[test]
fn the_objects_decide_whether_the_runtime_is_linked() {
    let folder = two_files();
    assert_both_verdicts(&folder, "usher -c make.c main.c; usher -fno-sanitize=memory *.o");
    let symbols =
        folder.run("usher -O2 -fno-sanitize=memory -c make.c main.c; usher *.o; nm a.out");
    assert!(!symbols.contains("__usher_register"));
    folder.run("cc main.o make.o; ./a.out");
}

#[test]
fn archives_of_every_kind() {
    let folder = two_files();
    folder.write("unused.c", "void absent(void);\nvoid unused(void) { absent(); }\n");
    for (flags, ar) in [("-O2", "rcs"), ("-O2 -flto", "rcs"), ("-O2", "rcsT")] {
        let build =
            format!("usher {flags} -c *.c; ar {ar} libm1.a unused.o make.o; usher main.o -L. -lm1");
        assert_both_verdicts(&folder, &build);
        assert!(!has_spare(&folder));
    }
    assert_both_verdicts(&folder, "usher -O2 -c *.c; ar rcs all.a *.o; usher all.a");
}

#[test]
fn archive_members_are_pulled_as_the_linker_pulls_them() {
    let folder = Folder::with(&[
        (
            "main.c",
            "int a(void);\n__attribute__((weak)) int loud(void);\nint main(void) { return a() + (loud != 0); }\n",
        ),
        ("a.c", "int b(void);\nint a(void) { return b(); }\n"),
        ("b.c", "int c(void);\nint b(void) { return c(); }\n"),
        ("c.c", "int c(void) { return 4; }\n"),
        ("loud.c", "int loud(void) { return 0; }\n"),
    ]);
    folder.run(
        "usher -O2 -c main.c a.c c.c loud.c; cc -c b.c; ar rcs x.a a.o c.o loud.o; ar rcs y.a b.o",
    );
    folder.fails("usher main.o x.a y.a", &["undefined reference to `c'"]);
    folder.expect("usher main.o x.a y.a x.a; ./a.out", 4);
    folder.expect("usher main.o -Wl,--start-group x.a y.a -Wl,--end-group; ./a.out", 4);
    folder.expect("usher main.o -Wl,--whole-archive,x.a,--no-whole-archive y.a; ./a.out", 5);
    folder.expect("ar rcs mixed.a a.o b.o c.o loud.o; usher main.o -u loud mixed.a; ./a.out", 5);
}

#[test]
fn weak_imports_that_nothing_defines_are_null() {
    let main = "#define WEAK __attribute__((weak))
        WEAK int hook(void); WEAK int getpid(void); WEAK extern char counts[], end[];
        int (*table[])(void) = {hook, getpid};
        char *third = counts + 2;
        int main(void) {
            if (!table[1] || !end || (long)third != 2 || table[0] != hook) return 9;
            return hook ? hook() : 3;
        }";
    let folder = Folder::with(&[("main.c", main), ("hook.c", "int hook(void) { return 4; }")]);
    folder.run("cc -c hook.c; ar rcs hook.a hook.o; cc -shared -fPIC hook.c -o hook.so");
    for level in ["-O0", "-O2"] {
        folder.expect(&format!("usher {level} main.c; ./a.out"), 3);
        assert!(!folder.run("nm -D a.out").contains("hook\n"));
        folder.expect(&format!("usher {level} main.c hook.a; ./a.out"), 3);
        for inputs in ["hook.o", "-u hook hook.a", "-Wl,--no-as-needed ./hook.so"] {
            folder.expect(&format!("usher {level} main.c {inputs}; ./a.out"), 4);
        }
    }
    for flag in ["-rdynamic", "-Wl,-z,dynamic-undefined-weak"] {
        folder.expect(&format!("usher -O2 main.c {flag}; LD_PRELOAD=./hook.so ./a.out"), 4);
    }
}

#[test]
fn static_executables() {
    let folder = two_files();
    assert_both_verdicts(&folder, "usher -O2 -static main.c make.c");
    assert!(!folder.run("readelf -d a.out").contains("NEEDED"));
    assert_both_verdicts(&folder, "usher -O2 -no-pie main.c make.c");
}

#[test]
fn shared_libraries_linked_and_opened() {
    let folder = two_files();
    let library =
        "usher -O2 -fPIC -c make.c; usher -shared make.o -Wl,--no-undefined -o libmake.so";
    assert_both_verdicts(
        &folder,
        &format!("{library}; usher -O2 main.c -L. -lmake -Wl,-rpath,$PWD"),
    );
    let opened = "#include <dlfcn.h>\n#define make(set) ((int *(*)(int))dlsym(dlopen(\"./libmake.so\", RTLD_NOW), \"make\"))(set)\n";
    folder.write("open.h", opened);
    folder.write("main.c", &MAIN.replace("int *make(int);", "#include \"open.h\""));
    assert_both_verdicts(&folder, &format!("{library}; usher -O2 main.c"));
    folder.fails("usher -run main.c bug", &[REPORT, "main.c:3"]);
}

#[test]
fn names_that_others_can_use_stay_visible() {
    let folder = Folder::with(&[
        (
            "main.c",
            "int ask(void);\nint hook(void) { return 5; }\nint main(void) { return ask(); }\n",
        ),
        ("ask.c", "int hook(void);\nint ask(void) { return hook(); }\n"),
        ("relay.c", "int ask(void);\nint relay(void) { return ask(); }\n"),
        ("find.c", "#include <dlfcn.h>\nint ask(void) { return dlsym(0, \"hook\") ? 5 : 0; }\n"),
        (
            "options.c",
            "#include <unistd.h>\nint opterr = 0;\nint main(int n, char **v) { return getopt(n, v, \"a\") != '?'; }\n",
        ),
    ]);
    folder.expect("cc -shared -fPIC ask.c -o ask.so; usher -O2 main.c ./ask.so; ./a.out", 5);
    let indirect = "cc -shared -fPIC relay.c $PWD/ask.so -o relay.so; usher -O2 -Dask=relay main.c ./relay.so; ./a.out";
    folder.expect(indirect, 5);
    folder.expect("usher -O2 main.c find.c; ./a.out", 0);
    folder.expect("usher -O2 -rdynamic main.c find.c; ./a.out", 5);
    folder.expect("usher -O2 -Wl,--export-dynamic-symbol=hook main.c find.c; ./a.out", 5);
    assert_eq!(folder.expect("usher -O2 options.c; ./a.out -x", 0).1, "");
}

#[test]
fn wrapped_symbols_keep_their_object_boundaries() {
    let folder = two_files();
    folder.write(
        "wrap.c",
        "int *__real_make(int);\nint *__wrap_make(int set) { return __real_make(1); }\n",
    );
    folder.run("usher -O2 -c *.c; usher *.o -Wl,--wrap=make; ./a.out mended");
    folder.run("usher -O2 *.c -Wl,--wrap,make; ./a.out mended");
}

#[test]
fn objects_that_other_tools_changed_use_their_code() {
    let folder = two_files();
    assert_both_verdicts(&folder, "usher -O2 -c *.c; ld -r main.o make.o -o both.o; usher both.o");
    assert_both_verdicts(&folder, "usher -O2 -r main.c make.c -o both.o; usher both.o");
    let renamed = "usher -O2 -Dmake=other -c make.c; objcopy --redefine-sym other=make make.o";
    assert_both_verdicts(&folder, &format!("{renamed}; usher -O2 main.c make.o"));
}

#[test]
fn link_errors_say_what_to_do() {
    let folder = Folder::with(&[("a.c", HELLO), ("b.c", HELLO)]);
    folder.fails("usher a.c b.c", &["multiple definition of 'main', in a.c and in b.c"]);
    folder.fails("usher -flto -c a.c; cc a.o", &["must_be_linked_by_usher"]);
    folder.fails("usher a.c -labsent", &["-labsent"]);
    let aged = format!(
        "usher -c a.c; sed 's/usher {} (/usher 0.0.0 (/' a.o > old.o",
        env!("CARGO_PKG_VERSION")
    );
    folder.fails(&format!("{aged}; usher old.o"), &["old.o: made by usher 0.0.0", "rebuild it"]);
}

#[test]
fn a_printed_stage_covers_the_whole_program() {
    let folder = two_files();
    assert!(!folder.run("usher -O2 --emit=ir main.c make.c").contains("i32 spare()"));
    assert_has(&folder.run("usher -O2 --emit=ir make.c"), &["i32 spare()"]);
    assert_has(&folder.run("usher -O2 -c --emit=ir main.c make.c"), &["i32 spare()"]);
}

#[test]
fn the_linkers_dependency_file_names_lasting_files() {
    let rule = two_files().run("usher -O2 -c *.c; usher *.o -Wl,--dependency-file=deps; cat deps");
    assert!(rule.starts_with("a.out: main.o make.o") && !rule.contains(".usher"), "{rule}");
}

#[test]
fn a_flags_value_is_not_an_input() {
    two_files().run("for round in 1 2; do usher -shared make.c -Wl,-soname,m -o m -lm; done");
}

#[test]
fn a_missing_result_is_undefined_in_another_object() {
    let sign = "int sign(int x) { if (x) return x < 0 ? -1 : 1; }\n";
    let main = "int sign(int);\nint main(int argc, char **argv) {\n\
                if (sign(2 - argc) == 1) return sign(0), 0;\n    return 9;\n}\n";
    let folder = Folder::with(&[("sign.c", sign), ("main.c", main)]);
    for flags in ["-O0", "-O0 -fguidance=none", "-O2", "-O2 -fno-lto"] {
        assert_both_verdicts(&folder, &format!("usher -w {flags} -c sign.c main.c; usher *.o"));
    }
}
