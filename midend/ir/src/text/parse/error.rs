//! What the parser says about text that it does not accept.

use std::fmt;

/// Prints as `path:line:column: error: message`, with the source line under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub path: String,
    pub line: u32,
    /// In bytes, from 1.
    pub column: u32,
    pub message: String,
    pub source_line: String,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Error { path, line, column, message, source_line } = self;
        let before = source_line.char_indices().take_while(|&(at, _)| at + 1 < *column as usize);
        let indent: String = before.map(|(_, c)| if c == '\t' { c } else { ' ' }).collect();
        writeln!(out, "{path}:{line}:{column}: error: {message}")?;
        write!(out, "{line:5} | {source_line}\n      | {indent}^")
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that does not yet have its path and source line.
pub(super) struct Fault {
    pub line: u32,
    pub column: u32,
    pub message: String,
}

pub(super) type Parsed<T = ()> = Result<T, Fault>;
