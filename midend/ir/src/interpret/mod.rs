//! The interpreter: a module goes in, and its output and verdict come out.
//!
//! It carries a shadow for every bit of every value and byte, by the rules of `spec/verdict.md`,
//! and shares no code with instrumentation. So it is the reference that compiled programs are
//! compared with. Where it cannot be sure of the verdict, it stops and says why.

mod calls;
mod libc;
mod machine;
mod memory;
mod outcome;
mod shadow;
mod start;
mod variadic;

pub use outcome::{Cause, End, Outcome, Report, StackEntry, Stop};

use crate::{FuncId, Module, Slot, Symbol, Value};
use machine::Machine;

#[derive(Clone, Debug)]
pub struct Options {
    /// `argv`, with the program's name first.
    pub arguments: Vec<String>,
    /// A step is an instruction, or 64 bytes that are allocated or moved.
    pub step_limit: u64,
    /// In bytes, for objects, calls in progress and output together.
    pub memory_limit: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { arguments: vec!["a.out".into()], step_limit: 50_000_000, memory_limit: 1 << 28 }
    }
}

/// What made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Symbol(Symbol),
    Slot(FuncId, Slot),
    /// An [`Op::Alloc`](crate::Op::Alloc), or a call of `malloc` or its kin.
    Allocation(FuncId, Value),
    /// The interpreter itself: `argv`, libc's variables, or the arguments of a variadic call.
    System,
}

/// An instruction is about to read or write at `offset` in an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Observation {
    pub function: FuncId,
    pub inst: Value,
    /// The instruction's operand that holds the address.
    pub address: Value,
    pub origin: Origin,
    pub offset: u64,
}

/// Runs the constructors, `main` and the destructors. The verifier must accept `module`.
pub fn run(module: &Module, options: &Options) -> Outcome {
    Machine::new(module, options, None).run()
}

/// As [`run`], and shows `observer` every address that a load, store, copy, fill or atomic sees.
pub fn run_observed(
    module: &Module,
    options: &Options,
    observer: &mut dyn FnMut(Observation),
) -> Outcome {
    Machine::new(module, options, Some(observer)).run()
}
