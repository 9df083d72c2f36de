//! The verifier: a module goes in, and the first broken rule of the IR comes out.
//!
//! What it accepts can be indexed without a panic, is well typed, and is in SSA form. A block that
//! cannot be reached is held to every rule but dominance.

mod flow;
mod references;
mod symbols;
mod types;

pub(crate) use symbols::check_symbols;

use crate::text::Names;
use crate::{Block, Function, Module, Name, Span, Value};
use std::fmt;

/// A broken rule, and where it is broken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The function or variable at fault.
    pub symbol: Option<Name>,
    /// The block's label and the instruction, as the printer writes them.
    pub instruction: Option<String>,
    /// Line 0 if the fault has no place in the source.
    pub span: Span,
    pub message: String,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(symbol) = &self.symbol {
            write!(out, "in `{symbol}`")?;
            if let Some(instruction) = &self.instruction {
                write!(out, " at `{instruction}`")?;
            }
            out.write_str(": ")?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The part of a function that breaks a rule.
#[derive(Clone, Copy)]
pub(crate) enum Site {
    Header,
    Inst(Block, Value),
    Terminator(Block),
}

/// A rule that holds, or what is wrong.
type Rule = Result<(), String>;
type Located<T = ()> = Result<T, (Site, String)>;

macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
use require;

pub fn verify(module: &Module) -> Result<(), Error> {
    check_symbols(module)?;
    module.functions.iter().try_for_each(|function| verify_function(module, function))
}

/// `function` need not be in `module`, which only supplies the symbols and files.
pub fn verify_function(module: &Module, function: &Function) -> Result<(), Error> {
    check_function(module, function)
        .map_err(|(site, message)| describe(module, function, site, message))
}

pub(crate) fn check_function(module: &Module, function: &Function) -> Located {
    let positions = references::check(module, function)?;
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in &data.insts {
            types::check_inst(function, value).map_err(|why| (Site::Inst(block, value), why))?;
        }
        types::check_terminator(function, &data.terminator)
            .map_err(|why| (Site::Terminator(block), why))?;
    }
    flow::check(function, &positions)
}

fn describe(module: &Module, function: &Function, site: Site, message: String) -> Error {
    let names = Names::new(module, function);
    let (instruction, span) = match site {
        Site::Header => (None, function.span),
        Site::Inst(block, value) => (
            Some(format!("{}: {}", Names::block(block), names.instruction(value))),
            function.insts[value].loc.span,
        ),
        Site::Terminator(block) => (
            Some(format!("{}: {}", Names::block(block), names.terminator(block))),
            function.blocks[block].loc.span,
        ),
    };
    let symbol = module.symbols.get(function.symbol).map(|symbol| symbol.name.clone());
    let symbol = symbol.or_else(|| function.frames.first().map(|frame| frame.function.clone()));
    Error { symbol, instruction, span, message }
}
