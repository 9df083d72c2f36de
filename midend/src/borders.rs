//! Where a module meets the rest of the program.

use usher_abi::libc::{is_variable, may_write_unseen, summary};
use usher_ir::{Definition, FuncId, Function, Linkage, Module, Op, SymbolData};

/// The function that runs the program, unless the module is only a part of one.
pub fn entry(module: &Module) -> Option<FuncId> {
    module.function_of(module.find_symbol("main")?)
}

/// Whether the module calls, or can be called by, code whose writes nobody accounts for.
///
/// Once one module says so, the runtime takes every undefined byte without the pattern for such a
/// write. So all modules of a process have to say the same.
pub fn meets_foreign_code(module: &Module) -> bool {
    module.shares_runtime
        || shares_symbols(module)
        || imported_functions(module).any(|data| may_write_unseen(&data.name))
        || makes_code(module)
}

/// Whether it may map memory as executable, as a compiler that runs its own output does.
fn makes_code(module: &Module) -> bool {
    const PROT_EXEC: u128 = 4;
    let maps = |data: &SymbolData| matches!(&*data.name, "mmap" | "mmap64" | "mprotect");
    let in_function = |body: &Function| {
        body.placed().any(|inst| {
            let Op::Call(call) = body.op(inst) else { return false };
            let protection = call.args.get(2).and_then(|&arg| body.as_constant(arg));
            body.as_symbol(call.callee).is_some_and(|callee| maps(&module.symbols[callee]))
                && protection.is_none_or(|bits| bits & PROT_EXEC != 0)
        })
    };
    imported_functions(module).any(maps) && module.functions.iter().any(in_function)
}

/// Whether the module is linked with others than libc, whose functions it may get pointers to.
pub fn has_neighbours(module: &Module) -> bool {
    let is_optional = |data: &SymbolData| {
        data.linkage == Linkage::Weak || matches!(&*data.name, "dlopen" | "dlsym")
    };
    shares_symbols(module)
        || imported_functions(module)
            .any(|data| summary(&data.name).is_none() && !is_optional(data))
}

/// Whether it exports anything, or imports a variable that may hold pointers to functions.
fn shares_symbols(module: &Module) -> bool {
    let main = entry(module).map(|main| module.functions[main].symbol);
    let mut symbols = module.symbols.iter_enumerated();
    symbols.any(|(symbol, data)| match data.definition {
        Definition::ImportedFunction => false,
        Definition::ImportedData => !is_variable(&data.name),
        _ => data.linkage != Linkage::Internal && Some(symbol) != main,
    })
}

fn imported_functions(module: &Module) -> impl Iterator<Item = &SymbolData> {
    module.symbols.iter().filter(|data| matches!(data.definition, Definition::ImportedFunction))
}
