//! Lines go in, and tokens come out. Comments and the annotations in `[ ]` are dropped here, and
//! the paper's signs become their ASCII equals.

use super::error::{Fault, Parsed};
use crate::text::words::{continues_symbol, continues_word, starts_word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Sign,
    Number,
    /// With its quotes and escapes.
    String,
    /// With its `@`.
    Symbol,
    /// With its `!`.
    Location,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: u32,
    pub column: u32,
    /// As written, which `text` need not be.
    pub length: u32,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// The paper writes `=` here and there, and so do its readers.
    pub fn assigns(&self) -> bool {
        self.is(":=") || self.is("=")
    }

    /// Whether it can name a place in the code: `l`, or a line's number.
    pub fn is_label(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Number)
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault { line: self.line, column: self.column, message: message.into() }
    }
}

/// Each sign, and the other ways in which a keyboard, a PDF or LaTeX spells it.
const RESPELLED: &[(&str, &[&str])] = &[
    ("...", &[". . .", "…", "⋯", "⋮", "· · ·", "\\dots", "\\ldots"]),
    ("+", &["⊗", "⨂", "⊕", "(*)", "(+)", "\\otimes"]),
    ("*", &["∗", "×"]),
    ("-", &["−"]),
    (":=", &["≔", "∶="]),
    ("φ", &["\\phi", "\\varphi"]),
];
const LONG_SIGNS: &[&str] = &["...", ":=", "==", "!=", "<=", ">=", "<<", ">>"];
const SHORT_SIGNS: &str = "(){},;:?=<>+-*/%&|^";

/// Takes a byte-order mark and any kind of line end.
pub(super) fn split_lines(text: &str) -> Vec<&str> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    text.lines().flat_map(|line| line.split('\r')).collect()
}

pub(super) fn tokenize<'a>(lines: &[&'a str]) -> Parsed<Vec<Token<'a>>> {
    let mut tokens = Vec::new();
    let mut open_brackets = Vec::new();
    let mut open_comment = None;
    let mut subscripts = Vec::new();
    for (line, &whole) in (1..).zip(lines) {
        let mut rest = whole.trim_start();
        while let Some(first) = rest.chars().next()
            && (open_comment.is_some() || first != '#' && !rest.starts_with("//"))
        {
            let column = (whole.len() - rest.len() + 1) as u32;
            let fault = |message| Fault { line, column, message };
            let mut length = first.len_utf8();
            if open_comment.is_some() {
                let end = rest.find("*/");
                length = end.map_or(rest.len(), |at| at + 2);
                open_comment = open_comment.filter(|_| end.is_none());
            } else if open_brackets.is_empty() && rest.starts_with("/*") {
                (open_comment, length) = (Some((line, column)), 2);
            } else if first == '[' {
                let touches = |last: &Token| {
                    last.kind == Kind::Word
                        && (last.line, last.column + last.length) == (line, column)
                };
                if tokens.last().is_some_and(touches)
                    && rest[1..].starts_with(char::is_alphanumeric)
                {
                    subscripts.push(tokens.len() - 1);
                }
                open_brackets.push((line, column));
            } else if open_brackets.is_empty() {
                let (kind, text);
                (kind, text, length) = scan(rest, first).map_err(fault)?;
                tokens.push(Token { kind, text, line, column, length: length as u32 });
            } else if first == ']' {
                open_brackets.pop();
            }
            rest = rest[length..].trim_start();
        }
    }
    let unclosed = open_brackets.first().map(|&at| (at, "["));
    match unclosed.or(open_comment.map(|at| (at, "/*"))) {
        Some(((line, column), sign)) => {
            Err(Fault { line, column, message: format!("`{sign}` is not closed") })
        }
        None => subscripts.iter().try_for_each(|&at| refuse_index(&tokens, at)).map(|()| tokens),
    }
}

/// A bracket touches the word `at`. Where no annotation can stand it is C's `p[i]`, and dropping it
/// would change the meaning.
fn refuse_index(tokens: &[Token], at: usize) -> Parsed {
    let is_inside = |token: &&Token| !token.is(";");
    let (before, after) = (tokens[..at].iter().rev(), tokens[at..].iter());
    let mut statement = before.take_while(is_inside).chain(after.take_while(is_inside));
    let is_annotated =
        |token: &Token| matches!(token.text, "(" | "ret" | "*") || token.text.starts_with("alloc");
    if statement.any(is_annotated) {
        return Ok(());
    }
    Err(tokens[at].fault("`[ ]` is for annotations, and an index is `q := element p + i * 8;`"))
}

/// The token at the start of `rest`: its kind, its text and the bytes that it takes.
fn scan(rest: &str, first: char) -> Result<(Kind, &str, usize), String> {
    if !first.is_ascii_alphanumeric() {
        for (sign, spellings) in RESPELLED {
            if let Some(written) = spellings.iter().find(|written| rest.starts_with(*written)) {
                return Ok((Kind::Sign, sign, written.len()));
            }
        }
    }
    let (kind, length) = match first {
        _ if LONG_SIGNS.iter().any(|sign| rest.starts_with(sign)) => {
            (Kind::Sign, if first == '.' { 3 } else { 2 })
        }
        _ if SHORT_SIGNS.contains(first) => (Kind::Sign, 1),
        _ if starts_word(first) => (Kind::Word, with_fraction(rest, run(rest, continues_word))),
        '0'..='9' => (Kind::Number, number(rest)),
        '"' => (Kind::String, quoted(rest)?),
        '@' if rest[1..].starts_with('"') => (Kind::Symbol, 1 + quoted(&rest[1..])?),
        '@' => (Kind::Symbol, 1 + run(&rest[1..], continues_symbol)),
        '!' => (Kind::Location, 1 + run(&rest[1..], |c| c.is_ascii_digit() || "/:+^".contains(c))),
        _ => return Err(format!("`{}` has no meaning here", first.escape_debug())),
    };
    Ok((kind, &rest[..length], length))
}

fn run(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accepts(c)).unwrap_or(text.len())
}

/// Extends the first `length` bytes by a dot and its digits, if they follow.
fn with_fraction(text: &str, length: usize) -> usize {
    match text[length..].strip_prefix('.').map(|after| run(after, |c| c.is_ascii_digit())) {
        Some(digits @ 1..) => length + 1 + digits,
        _ => length,
    }
}

fn number(text: &str) -> usize {
    let alphanumeric = |from: usize| from + run(&text[from..], |c| c.is_ascii_alphanumeric());
    let length = alphanumeric(with_fraction(text, alphanumeric(0)));
    let has_exponent = !text.starts_with("0x") && text[..length].ends_with(['e', 'E']);
    if has_exponent && text[length..].starts_with(['+', '-']) {
        alphanumeric(length + 1)
    } else {
        length
    }
}

fn quoted(text: &str) -> Result<usize, String> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return Ok(at + 1),
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    Err("the string does not end on this line".to_owned())
}
