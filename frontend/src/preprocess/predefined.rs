//! The options in, the text of the directives that come before the main file out.
//!
//! The macros are those of gcc 12 for x86-64 Linux, which glibc's headers and build scripts ask
//! for. Those of the vector instruction sets are left out, so that libraries take their portable
//! paths.

use crate::{Edition, MacroOption, Options};

struct Integer {
    bits: u32,
    signed: &'static str,
    unsigned: &'static str,
    /// The suffixes of constants of the two types, after the integer promotions.
    suffixes: [&'static str; 2],
}

const CHAR: Integer =
    Integer { bits: 8, signed: "signed char", unsigned: "unsigned char", suffixes: ["", ""] };
const SHORT: Integer =
    Integer { bits: 16, signed: "short int", unsigned: "short unsigned int", suffixes: ["", ""] };
const INT: Integer =
    Integer { bits: 32, signed: "int", unsigned: "unsigned int", suffixes: ["", "U"] };
const LONG: Integer =
    Integer { bits: 64, signed: "long int", unsigned: "long unsigned int", suffixes: ["L", "UL"] };

pub fn macros(options: &Options) -> String {
    let mut text = include_str!("predefined.h").to_owned();
    let mut define = |name: &str, value: &str| text.extend(["#define ", name, " ", value, "\n"]);
    for exact in [&CHAR, &SHORT, &INT, &LONG] {
        let bits = exact.bits;
        integer_macros(&mut define, &bits.to_string(), exact, true);
        integer_macros(&mut define, &format!("_LEAST{bits}"), exact, false);
        integer_macros(
            &mut define,
            &format!("_FAST{bits}"),
            if bits == 8 { exact } else { &LONG },
            false,
        );
    }
    integer_macros(&mut define, "PTR", &LONG, false);
    integer_macros(&mut define, "MAX", &LONG, true);

    let standard = options.standard;
    match standard.edition {
        Edition::C89 => {}
        Edition::C99 => define("__STDC_VERSION__", "199901L"),
        Edition::C11 => define("__STDC_VERSION__", "201112L"),
        Edition::C17 => define("__STDC_VERSION__", "201710L"),
        Edition::C23 => define("__STDC_VERSION__", "202311L"),
    }
    define("__STDC_HOSTED__", if options.freestanding { "0" } else { "1" });
    let gnu_inline = options.has_gnu_inline();
    let flags = [
        ("__usher__", true),
        ("linux", standard.gnu),
        ("unix", standard.gnu),
        ("__STRICT_ANSI__", !standard.gnu),
        ("__GNUC_GNU_INLINE__", gnu_inline),
        ("__GNUC_STDC_INLINE__", !gnu_inline),
        ("__OPTIMIZE__", options.optimize),
        ("__OPTIMIZE_SIZE__", options.optimize_size),
        ("__NO_INLINE__", !options.optimize),
        ("__CHAR_UNSIGNED__", options.unsigned_char),
        ("_REENTRANT", options.pthread),
    ];
    flags.iter().filter(|(_, set)| *set).for_each(|(name, _)| define(name, "1"));
    if !options.pic {
        define("__PIE__", "2");
        define("__pie__", "2");
    }
    text
}

/// `__INT8_TYPE__`, `__UINT8_MAX__` and their kin.
fn integer_macros(
    define: &mut impl FnMut(&str, &str),
    name: &str,
    integer: &Integer,
    constants: bool,
) {
    let max = u64::MAX >> (64 - integer.bits);
    let both = [("__INT", integer.signed, max >> 1), ("__UINT", integer.unsigned, max)];
    for ((prefix, spelling, max), suffix) in both.into_iter().zip(integer.suffixes) {
        define(&format!("{prefix}{name}_TYPE__"), spelling);
        define(&format!("{prefix}{name}_MAX__"), &format!("{max:#x}{suffix}"));
        if constants {
            let body = if suffix.is_empty() { "c".to_owned() } else { format!("c ## {suffix}") };
            define(&format!("{prefix}{name}_C(c)"), &body);
        }
    }
    define(&format!("__INT{name}_WIDTH__"), &integer.bits.to_string());
}

pub fn command_line(options: &Options) -> String {
    let directive = |option: &MacroOption| match option {
        MacroOption::Define(definition) => {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            format!("#define {name} {value}")
        }
        MacroOption::Undefine(name) => format!("#undef {name}"),
    };
    // A value ends at its first line's end, and a backslash there must not splice the next one on.
    let first_line = |text: String| {
        let line = text.split(['\n', '\r']).next().unwrap_or_default();
        format!("{line}{}\n", if line.trim_end().ends_with('\\') { "/**/" } else { "" })
    };
    options.macros.iter().map(directive).map(first_line).collect()
}
