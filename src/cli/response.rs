//! The text of an `@file` in, its arguments out.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

/// White space separates arguments. Quotes of either kind and backslashes protect it.
pub fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).iter().copied();
    while let Some(byte) = bytes.next() {
        match (byte, quote) {
            (b'\\', _) => word.get_or_insert_default().extend(bytes.next()),
            (b'"' | b'\'', None) => {
                quote = Some(byte);
                word.get_or_insert_default();
            }
            _ if quote == Some(byte) => quote = None,
            (_, None) if byte.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

#[test]
fn quotes_and_backslashes_protect_spaces() {
    let words = split(b"-c 'a b.c'\r\n\"-DX=\\\"it's\\\"\"  c\\ d.c '' last");
    assert_eq!(words, ["-c", "a b.c", "-DX=\"it's\"", "c d.c", "", "last"]);
}
