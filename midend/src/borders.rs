//! Where a module meets the rest of the program.

use usher_abi::libc::may_write_unseen;
use usher_ir::{Definition, FuncId, Linkage, Module};

/// The function that runs the program, unless the module is only a part of one.
pub fn entry(module: &Module) -> Option<FuncId> {
    module.function_of(module.find_symbol("main")?)
}

/// Whether the module calls, or can be called by, code whose writes nobody accounts for.
pub fn meets_foreign_code(module: &Module) -> bool {
    let main = entry(module).map(|main| module.functions[main].symbol);
    module.symbols.iter_enumerated().any(|(symbol, data)| match data.definition {
        Definition::ImportedFunction => may_write_unseen(&data.name),
        Definition::ImportedData => false,
        _ => data.linkage != Linkage::Internal && Some(symbol) != main,
    })
}
