//! A file's bytes in, its text after translation phases 1 and 2 out (C17 5.1.1.2).
//!
//! Afterwards every line ends in `\n` and no line splice is left. Bytes are otherwise kept as they
//! are, so a string literal in a legacy code page reaches the program unchanged.

mod map;

pub use map::{Expansion, ExpansionId, Extent, Pos, Region, SourceMap};

use std::borrow::Cow;

pub struct Source {
    pub text: Vec<u8>,
    /// Where each line of the file starts in `text`. A spliced line keeps its entry.
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(bytes: &[u8], trigraphs: bool) -> Source {
        let decoded = decode(bytes);
        let mut rest = trim(&decoded);
        let replaced;
        if trigraphs {
            replaced = replace_trigraphs(rest);
            rest = &replaced;
        }
        let mut source = Source { text: Vec::with_capacity(rest.len() + 1), line_starts: vec![0] };
        while !rest.is_empty() {
            let (line, after) = split_line(rest);
            // gcc forgives blanks between the backslash and the end of the line.
            match line.trim_ascii_end().strip_suffix(b"\\") {
                Some(spliced) => source.text.extend_from_slice(spliced),
                None => {
                    source.text.extend_from_slice(line);
                    source.text.push(b'\n');
                }
            }
            source.line_starts.push(source.text.len() as u32);
            rest = after;
        }
        if source.text.last() != Some(&b'\n') {
            source.text.push(b'\n');
        }
        source
    }

    /// The line that holds `offset`, counted from 0.
    fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    fn line(&self, index: usize) -> &[u8] {
        let end = self.line_starts.get(index + 1).map_or(self.text.len(), |&end| end as usize);
        let line = &self.text[self.line_starts[index] as usize..end];
        line.strip_suffix(b"\n").unwrap_or(line)
    }
}

/// Text for people. Each byte that is not UTF-8 becomes one `?`, so that columns still hold.
pub fn displayable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// Converts to UTF-8 where a byte-order mark names another encoding.
fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf16 = |unit: fn([u8; 2]) -> u16| -> String {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        let units = bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)));
        units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => return Cow::Borrowed(bytes),
    };
    Cow::Owned(text.into_bytes())
}

/// Removes a byte-order mark, the text of a `#!` line and DOS's end-of-file mark.
fn trim(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_prefix("\u{feff}".as_bytes()) {
        text = rest;
    }
    if text.starts_with(b"#!") {
        text = &text[split_line(text).0.len()..];
    }
    while let Some(rest) = text.trim_ascii_end().strip_suffix(b"\x1a") {
        text = rest;
    }
    text
}

/// The first line without its LF, CRLF or CR, and what follows.
fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    let Some(end) = text.iter().position(|&byte| byte == b'\n' || byte == b'\r') else {
        return (text, &[]);
    };
    let terminator = if text[end..].starts_with(b"\r\n") { 2 } else { 1 };
    (&text[..end], &text[end + terminator..])
}

/// C17 5.2.1.1
fn replace_trigraphs(mut text: &[u8]) -> Vec<u8> {
    let mut replaced = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let index = match text {
            [b'?', b'?', third, ..] => b"=(/)'<!>-".iter().position(|byte| byte == third),
            _ => None,
        };
        replaced.push(index.map_or(*first, |index| b"#[\\]^{|}~"[index]));
        text = if index.is_some() { &text[3..] } else { rest };
    }
    replaced
}
