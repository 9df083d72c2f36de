//! Spliced text in, preprocessing tokens out (translation phase 3).
//!
//! A skipped group may hold any text, so what is no token becomes [`Kind::Other`], and the parser
//! reports it if it gets that far.

use super::literal::universal_character;
use super::token::{Interner, Kind, Token, sym};
use crate::source::Pos;

/// The offset of a `/*` that is never closed.
pub struct UnterminatedComment(pub Pos);

/// Positions are offsets in `text`. `c23` adds digit separators and `u8'x'`.
pub fn lex(
    text: &[u8],
    c23: bool,
    interner: &mut Interner,
) -> Result<Vec<Token>, UnterminatedComment> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 8 + 1);
    let (mut at, mut space, mut line_start) = (0, true, true);
    while at < text.len() {
        let rest = &text[at..];
        at += match rest {
            [b' ' | b'\t' | b'\x0b' | b'\x0c' | 0, ..] => 1,
            [b'\n', ..] => {
                line_start = true;
                1
            }
            [b'/', b'/' | b'*', ..] => {
                comment_length(rest).ok_or(UnterminatedComment(at as Pos))?
            }
            _ => {
                let header = !line_start && rest[0] == b'<' && wants_header_name(&tokens);
                let (kind, length) =
                    header.then(|| header_name(rest)).flatten().unwrap_or_else(|| token(rest, c23));
                let text = match (kind, &rest[..length]) {
                    (Kind::Digraph, digraph) => interner.intern(digraph_meaning(digraph)),
                    (Kind::Identifier, name) if !name.iter().all(|&byte| is_plain(byte)) => {
                        interner.intern(normalize_name(name).as_bytes())
                    }
                    (_, spelling) => interner.intern(spelling),
                };
                tokens.push(Token { space, line_start, ..Token::new(kind, text, at as Pos) });
                (at, space, line_start) = (at + length, false, false);
                continue;
            }
        };
        space = true;
    }
    Ok(tokens)
}

/// `None` unless `text` starts with a whole comment.
pub fn comment_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'/', b'/', ..] => Some(line_length(text)),
        [b'/', b'*', body @ ..] => Some(body.windows(2).position(|pair| pair == b"*/")? + 4),
        _ => None,
    }
}

/// How much of `text`, which starts with it, the token takes. A name may be spelled with escapes.
pub fn written_length(token: Token, text: &[u8], interner: &Interner) -> usize {
    if token.kind == Kind::Identifier { name_length(text) } else { interner.spelling(token).len() }
}

/// Whether `right` straight after `left` would be read as something else than these two tokens.
pub fn would_merge(left: &[u8], right: &[u8]) -> bool {
    let joined = [left, &right[..right.len().min(4)]].concat();
    let opens =
        matches!(joined[..], [b'/', b'/' | b'*', ..] | [b'.', b'.', ..] | [b'%', b':', b'%', ..]);
    opens || token(&joined, true).1 != left.len()
}

fn line_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len())
}

fn wants_header_name(before: &[Token]) -> bool {
    let [.., first, second] = before else { return false };
    match second.text {
        sym::INCLUDE | sym::INCLUDE_NEXT | sym::IMPORT => first.starts_directive(),
        _ => second.is(b'(') && matches!(first.text, sym::HAS_INCLUDE | sym::HAS_INCLUDE_NEXT),
    }
}

fn header_name(text: &[u8]) -> Option<(Kind, usize)> {
    let end = text[..line_length(text)].iter().position(|&byte| byte == b'>')?;
    Some((Kind::HeaderName, end + 1))
}

/// The kind and length of the token that `text` starts with.
fn token(text: &[u8], c23: bool) -> (Kind, usize) {
    match text {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number(text, c23)),
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u', b'8', b'"', ..] => quoted(text, 2),
        [b'u', b'8', b'\'', ..] if c23 => quoted(text, 2),
        _ => match name_length(text) {
            0 => punctuator(text),
            length => (Kind::Identifier, length),
        },
    }
}

/// C17 6.4.8
fn number(text: &[u8], separators: bool) -> usize {
    let mut length = 1;
    loop {
        length += match text[length..] {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
            [b'\'', next, ..] if separators && next.is_ascii_alphanumeric() => 2,
            [byte, ..] if is_plain(byte) || byte == b'.' => 1,
            _ => return length,
        };
    }
}

fn quoted(text: &[u8], prefix: usize) -> (Kind, usize) {
    let quote = text[prefix];
    let mut length = prefix + 1;
    loop {
        length += match text[length..] {
            [] | [b'\n', ..] => return (Kind::Other, length),
            [byte, ..] if byte == quote => {
                return (if quote == b'"' { Kind::String } else { Kind::Character }, length + 1);
            }
            [b'\\', next, ..] if next != b'\n' => 2,
            _ => 1,
        };
    }
}

/// C17 6.4.6
fn punctuator(text: &[u8]) -> (Kind, usize) {
    match *text {
        [b'%', b':', b'%', b':', ..] => (Kind::Digraph, 4),
        [b'<', b':' | b'%', ..] | [b':' | b'%', b'>', ..] | [b'%', b':', ..] => (Kind::Digraph, 2),
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => {
            (Kind::Punctuator, 3)
        }
        [b'-', b'>', ..] => (Kind::Punctuator, 2),
        [first @ (b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'#'), second, ..]
            if first == second =>
        {
            (Kind::Punctuator, 2)
        }
        [first, b'=', ..] if b"+-*/%&|^<>=!".contains(&first) => (Kind::Punctuator, 2),
        [first, ..] if first.is_ascii_punctuation() && !b"@`\\".contains(&first) => {
            (Kind::Punctuator, 1)
        }
        _ => (Kind::Other, character(text).1),
    }
}

fn digraph_meaning(digraph: &[u8]) -> &'static [u8] {
    match digraph {
        b"<:" => b"[",
        b":>" => b"]",
        b"<%" => b"{",
        b"%>" => b"}",
        b"%:" => b"#",
        _ => b"##",
    }
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn name_length(text: &[u8]) -> usize {
    let mut length = 0;
    while let Some(&byte) = text.get(length) {
        length += match byte {
            _ if is_plain(byte) => 1,
            b'\\' | 0x80.. => match character(&text[length..]) {
                (letter, width) if is_extended_letter(letter) => width,
                _ => break,
            },
            _ => break,
        };
    }
    length
}

/// C17 Annex D, roughly. Leaving out blanks and typographic quotes gets pasted text a clear error.
fn is_extended_letter(letter: char) -> bool {
    let punctuation = matches!(letter, '\u{2000}'..='\u{2029}' | '\u{2190}'..='\u{245f}' | '\u{3000}' | '\u{feff}');
    letter.is_alphabetic() || letter == '\u{b7}' || (letter > '\u{ff}' && !punctuation)
}

/// The first character and its length: a universal character name, UTF-8, or else Latin-1.
fn character(text: &[u8]) -> (char, usize) {
    if let Some(named) = universal_character(text).filter(|(letter, _)| !letter.is_ascii()) {
        return named;
    }
    let chunk = text[..text.len().min(4)].utf8_chunks().next();
    match chunk.and_then(|chunk| chunk.valid().chars().next()) {
        Some(letter) => (letter, letter.len_utf8()),
        None => (char::from(text[0]), 1),
    }
}

/// `é` and `\u00e9` are one name.
fn normalize_name(mut spelling: &[u8]) -> String {
    let mut name = String::new();
    while !spelling.is_empty() {
        let (letter, width) = character(spelling);
        name.push(letter);
        spelling = &spelling[width..];
    }
    name
}
