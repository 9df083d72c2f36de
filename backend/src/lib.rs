//! Turns a module of IR into an x86-64 ELF object. This crate is internal to `usher`.
//!
//! Each function goes through `lower`, Cranelift, `patch` and `relayout`, in parallel with the
//! others. `elf` then joins the results in the module's order, so the object is the same each time.
//! It needs only libc and libgcc: any other helper that the code calls is written into it.

mod code;
mod detour;
mod dwarf;
mod edges;
mod elf;
mod lower;
mod options;
mod patch;
mod reference;
mod relayout;
mod rematerialize;
mod shadow_base;
mod side_stack;
mod stubs;
mod target;
#[cfg(test)]
mod tests;

pub use options::{Error, Isa, Options, Output, Progress};

use code::Generator;
use cranelift_codegen::ir as clif;
use target::Target;
use usher_ir::{Function, Module};

/// The bytes of a relocatable object.
pub fn compile(module: &Module, options: &Options) -> Result<Vec<u8>, Error> {
    let codes = Generator::new(module, options).generate_all()?;
    let program = elf::Part { module, codes: &codes, options };
    if !side_stack::is_used_by(&codes) {
        return elf::write(&[program]);
    }
    let module = &side_stack::module();
    let options = &Options { debug_info: false, progress: None, ..options.clone() };
    let codes = &Generator::new(module, options).generate_all()?;
    elf::write(&[program, elf::Part { module, codes, options }])
}

/// Each function as Cranelift receives it.
pub fn clif(module: &Module, options: &Options) -> Result<String, Error> {
    let isa = Target::new(options).generator;
    let listing = |function| {
        let mut output = clif::Function::new();
        let legend = lower::lower(module, function, options, &*isa, &mut output)?.legend(module);
        Ok(format!("{}{legend}{}\n", heading(module, function), output.display()))
    };
    module.functions.iter().map(listing).collect()
}

/// Each function's machine instructions as Cranelift lists them. An assembler does not take them.
pub fn asm(module: &Module, options: &Options) -> Result<String, Error> {
    let codes = Generator::new(module, options).with_listings().generate_all()?;
    let listings = module.functions.iter().zip(codes).map(|(function, code)| {
        format!("{}{}\n", heading(module, function), code.listing.unwrap_or_default())
    });
    Ok(listings.collect())
}

fn heading(module: &Module, function: &Function) -> String {
    format!("; {}:\n", module.symbols[function.symbol].name)
}
