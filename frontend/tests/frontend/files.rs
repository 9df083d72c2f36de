//! Encodings, the search for headers, and the output of `-E` as input.

use crate::{accepts, compile, expand, expand_input, input, standard};
use std::fs;
use usher_frontend::{Input, MacroOption, Options, preprocess};

#[test]
fn files_as_people_save_them() {
    let clean = "#define a 1 \\\n + 2 // note\na __LINE__ \"é\" caf\\u00e9\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect()
    };
    let variants: [Vec<u8>; 9] = [
        clean.into(),
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace('\n', " \n").into(),
        clean.trim_end().into(),
        format!("{clean}\x1a").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(expand(&variant), "1 + 2 3 \"é\" café", "{variant:?}");
    }
    assert_eq!(expand("#!/usr/bin/env usher -run\n__LINE__"), "2");
}

#[test]
fn latin_1_bytes_survive() {
    let source =
        b"char s[] = \"\xe91\"; /* \xff */ _Static_assert(sizeof s == 3 && '\xe9' == -23, \"\");";
    compile(&Options::default(), source).unwrap();
}

#[test]
fn search_path_and_dependencies() {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    let files = [
        (
            "my src/main.c",
            "#include \"a.h\"\n#include \"./a.h\"\n#define N <b.h>\n#include N\n#include <c.h>\n#include <c.h>",
        ),
        ("my src/a.h", "#pragma once\nbeside"),
        ("first/a.h", "wrong"),
        ("first/b.h", "first\n#include_next <b.h>"),
        ("system/b.h", "system"),
        ("first/c.h", "#ifndef C\n#define C\nguarded\n#else\nagain\n#endif"),
    ];
    for (name, text) in files {
        fs::create_dir_all(path(name).parent().unwrap()).unwrap();
        fs::write(path(name), text).unwrap();
    }
    let options = Options {
        include_dirs: vec![path("system"), path("first")],
        system_dirs: vec![path("system")],
        no_standard_includes: true,
        ..Options::default()
    };
    let main = path("my src/main.c");
    assert_eq!(expand_input(&options, Input::Path(&main)), "beside first system guarded again");
    let dependencies = preprocess(&options, Input::Path(&main)).unwrap().dependencies;
    let listed: Vec<_> = dependencies.into_iter().map(|file| (file.path, file.system)).collect();
    let expected = ["my src/main.c", "my src/a.h", "first/b.h", "system/b.h", "first/c.h"];
    assert_eq!(listed, expected.map(|name| (path(name), name.starts_with("system"))));
}

#[test]
fn preprocessed_text_keeps_positions() {
    let source = "#include <stdio.h>\n#define pair(a, b) a + b\n#pragma pack(1)\nint f(void) {\n\
                  pair(1,\n2);\n\n\n\n\n\n\n\n\n\n  /* note */ return   missing;\n}";
    let text = preprocess(&Options::default(), input(source)).unwrap().text;
    let again = Options { preprocessed: true, ..Options::default() };
    let errors = compile(&again, &text).err().unwrap();
    assert!(errors.starts_with("t.c:16:23: error"), "{errors}");
    assert_eq!(errors.lines().next(), crate::errors(source).lines().next());
}

#[test]
fn the_common_headers_compile_with_nothing_left_out() {
    let names = "assert ctype dirent dlfcn errno fcntl float inttypes iso646 limits locale math netdb \
                 poll pthread regex setjmp signal stdalign stdarg stdatomic stdbool stdckdint stddef \
                 stdint stdio stdlib stdnoreturn string sys/mman sys/socket sys/stat sys/wait time \
                 unistd wchar sanitizer/msan_interface";
    let source: String = names.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let macros =
        ["_GNU_SOURCE", "_FORTIFY_SOURCE=2"].map(|it| MacroOption::Define(it.into())).into();
    for options in
        [standard("c99"), standard("c23"), Options { macros, optimize: true, ..Options::default() }]
    {
        // Without line markers nothing is in a system header, so every declaration is kept.
        let options = Options { no_line_markers: true, ..options };
        let text = preprocess(&options, input(&source)).unwrap().text;
        accepts(&Options { preprocessed: true, ..options }, str::from_utf8(&text).unwrap());
    }
}
