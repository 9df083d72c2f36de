//! How a run ended.

use crate::{Name, Span, Use};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// As if no stream were buffered.
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// The verdict is "clean". As in a shell, a signal counts as 128 plus its number.
    Exit(i32),
    /// The first use of an undefined bit.
    Report(Report),
    /// There is no verdict.
    Stopped(Stop),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub cause: Cause,
    /// The innermost first, with inlined calls, and without libc.
    pub stack: Vec<StackEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Check(Use),
    /// This function of libc read the bit in order to act.
    Library(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackEntry {
    pub function: Name,
    pub span: Span,
}

/// Why the interpreter could not go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A function, variable or format that it does not model, or instrumented code.
    Unsupported(String),
    OutOfBounds {
        address: u64,
        size: u64,
    },
    /// Any other behaviour that C leaves undefined.
    UndefinedBehaviour(&'static str),
    StepLimit,
    MemoryLimit,
    NoMain,
}

impl fmt::Display for Stop {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Stop::Unsupported(what) => write!(out, "the interpreter does not support {what}"),
            Stop::OutOfBounds { address, size } => {
                write!(out, "an access of {size} bytes at {address:#x} is out of bounds")
            }
            Stop::UndefinedBehaviour(what) => write!(out, "undefined behaviour: {what}"),
            Stop::StepLimit => out.write_str("the program reached the step limit"),
            Stop::MemoryLimit => out.write_str("the program reached the memory limit"),
            Stop::NoMain => out.write_str("the program has no `main`"),
        }
    }
}

/// What ends a run early. The machine adds the stack to make an [`End`] of it.
pub(super) enum Halt {
    Exit(i32),
    Use(Cause),
    /// A [`Cause::Library`] that does not have the function's name yet.
    LibraryUse,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

pub(super) type Running<T = ()> = Result<T, Halt>;

pub(super) const ILLEGAL_INSTRUCTION: Halt = Halt::Exit(128 + 4);
pub(super) const ABORTED: Halt = Halt::Exit(128 + 6);

pub(super) fn unsupported<T>(what: impl Into<String>) -> Running<T> {
    Err(Stop::Unsupported(what.into()).into())
}

pub(super) fn misbehaves<T>(what: &'static str) -> Running<T> {
    Err(Stop::UndefinedBehaviour(what).into())
}
