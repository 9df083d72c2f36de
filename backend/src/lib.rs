//! Turns a module of IR into an x86-64 ELF object. This crate is internal to `usher`.

mod options;

pub use options::{Error, Isa, Options, Output, Progress};
use usher_ir::Module;

/// The bytes of a relocatable object.
pub fn compile(_module: &Module, _options: &Options) -> Result<Vec<u8>, Error> {
    Err(Error::new("object files are not implemented"))
}

/// Each function as Cranelift receives it.
pub fn clif(_module: &Module, _options: &Options) -> Result<String, Error> {
    Err(Error::new("`--emit=clif` is not implemented"))
}

/// Each function's machine instructions, for reading. An assembler does not take them.
pub fn asm(_module: &Module, _options: &Options) -> Result<String, Error> {
    Err(Error::new("`--emit=asm` is not implemented"))
}
