//! Names in the syntax tree: the markers, and the encoding of names that lang-c cannot read.

use std::borrow::Cow;

/// The names that stand for forms that lang-c lacks.
pub mod marker {
    pub const INT128: &str = "__usher_int128";
    pub const AUTO: &str = "__usher_auto";
    pub const UNQUAL: &str = "__usher_unqual";
    pub const LABEL_ADDRESS: &str = "__usher_label_address";
    pub const GOTO: &str = "__usher_goto";
    pub const OMITTED: &str = "__usher_omitted";
    pub const ALIGNOF: &str = "__usher_alignof";
    pub const EMPTY: &str = "__usher_empty";
    pub const UNDERLYING: &str = "__usher_underlying";
    pub const ASM: &str = "__usher_asm";
    pub const CONSTEXPR: &str = "__usher_constexpr";
}

/// Then the name in hexadecimal, and for a local label `_` and a number.
const ENCODED: &str = "__usher_name_";

pub fn encode(name: &[u8]) -> Cow<'_, str> {
    // lang-c takes these for keywords in every dialect.
    let reserved =
        matches!(name, b"asm" | b"typeof" | b"inline" | b"restrict" | b"__null" | b"_Imaginary");
    let plain = name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match str::from_utf8(name) {
        // A program that spells a marker must not get its meaning.
        Ok(name) if plain && !reserved && !name.starts_with("__usher_") => Cow::Borrowed(name),
        _ => Cow::Owned(hexadecimal(name)),
    }
}

pub fn local_label(name: &[u8], number: usize) -> String {
    format!("{}_{number}", hexadecimal(name))
}

fn hexadecimal(name: &[u8]) -> String {
    name.iter().fold(ENCODED.to_owned(), |text, byte| text + &format!("{byte:02x}"))
}

/// A name in the syntax tree as the source spells it, for symbols, debuggers and messages.
pub fn source_name(name: &str) -> Cow<'_, str> {
    let Some(digits) = name.strip_prefix(ENCODED) else { return Cow::Borrowed(name) };
    let byte = |at: usize| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok();
    Cow::Owned(String::from_utf8_lossy(&(0..).map_while(byte).collect::<Vec<u8>>()).into_owned())
}
