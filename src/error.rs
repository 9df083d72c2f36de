//! Why a command failed.

use std::fmt;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    Message(String),
    /// The diagnostics, ours or a tool's, are on standard error already.
    Reported,
}

impl Error {
    pub fn new(message: impl ToString) -> Error {
        Error::Message(message.to_string())
    }

    /// For `map_err`: puts the file's name in front of what went wrong with it.
    pub fn in_file<E: fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
        move |error| {
            let text = error.to_string();
            let reason = text.split(" (os error").next().unwrap_or_default();
            Error::new(format!("{}: {reason}", path.display()))
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Message(message) => writeln!(f, "usher: error: {message}"),
            Error::Reported => Ok(()),
        }
    }
}
