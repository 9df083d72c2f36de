//! What a caller can ask of the backend, and how the backend refuses.

use std::fmt;

#[derive(Clone, Default)]
pub struct Options<'a> {
    pub optimize: bool,
    /// DWARF for debuggers. Unwind tables are written in any case.
    pub debug_info: bool,
    /// `%rbp` links the frames, as profilers and origins want. If not, it may serve shadow code.
    pub frame_pointers: bool,
    pub output: Output,
    pub isa: Isa,
    /// Debuggers resolve relative source paths against this.
    pub directory: &'a str,
    pub progress: Option<Progress<'a>>,
}

/// Called from any thread with the number of IR instructions compiled so far, and their total.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// What the object will be linked into. The code is position-independent in both cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    /// `-fPIE`: nothing can replace what the object defines, so it is reached directly.
    #[default]
    Executable,
    /// `-fPIC`: visible symbols are reached through the global offset table. Such an object can
    /// be linked into an executable too.
    SharedLibrary,
}

/// The instructions that the code may use: the levels of the System V ABI, as `-march` has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Isa {
    #[default]
    Baseline,
    V2,
    V3,
    /// The highest of the levels that this machine has.
    Native,
}

/// Something that the module asks for and the backend cannot do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub message: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
