//! Removes the internal symbols that nothing visible leads to, and the imports that only they
//! named. Symbols and functions are numbered anew, in the same order.

use super::dead_code::{keep_marked, renumbering};
use index_vec::{IndexVec, index_vec};
use usher_ir::{Definition, FuncId, Linkage, Module, Op, Symbol, SymbolData};

pub fn remove_dead_symbols(module: &mut Module) {
    let live = live_symbols(module);
    if live.iter().all(|&live| live) {
        return;
    }
    let live_functions: IndexVec<FuncId, bool> =
        module.functions.iter().map(|function| live[function.symbol]).collect();
    let (numbers, function_numbers) = (renumbering(&live), renumbering(&live_functions));
    keep_marked(&mut module.symbols, &live);
    keep_marked(&mut module.functions, &live_functions);
    for symbol in &mut module.symbols {
        match &mut symbol.definition {
            Definition::Function(id) => *id = function_numbers[*id],
            Definition::Alias(target) => *target = numbers[*target],
            Definition::Data(data) => {
                for relocation in &mut data.relocations {
                    relocation.target = numbers[relocation.target];
                }
            }
            Definition::ImportedFunction | Definition::ImportedData | Definition::PlaceTable => {}
        }
    }
    for function in &mut module.functions {
        function.symbol = numbers[function.symbol];
        for inst in &mut function.insts {
            match inst.op {
                Op::Symbol(symbol) if live[symbol] => inst.op = Op::Symbol(numbers[symbol]),
                // Nothing uses it, and now it does not float either.
                Op::Symbol(_) => inst.op = Op::Undef,
                _ => {}
            }
        }
        function.forget_floating();
    }
    for structor in module.constructors.iter_mut().chain(&mut module.destructors) {
        structor.function = numbers[structor.function];
    }
}

/// Whether code outside the module can find the symbol.
pub fn is_visible(symbol: &SymbolData) -> bool {
    symbol.retained
        || symbol.section.is_some()
        || symbol.linkage != Linkage::Internal
        || matches!(symbol.definition, Definition::PlaceTable)
}

fn live_symbols(module: &Module) -> IndexVec<Symbol, bool> {
    let mut live = index_vec![false; module.symbols.len()];
    let roots = module.symbols.iter_enumerated().filter(|(_, symbol)| {
        if symbol.is_imported() { symbol.retained } else { is_visible(symbol) }
    });
    let mut work: Vec<Symbol> = roots.map(|(symbol, _)| symbol).collect();
    work.extend(module.constructors.iter().chain(&module.destructors).map(|each| each.function));
    while let Some(symbol) = work.pop() {
        if std::mem::replace(&mut live[symbol], true) {
            continue;
        }
        match &module.symbols[symbol].definition {
            Definition::Function(id) => {
                let function = &module.functions[*id];
                function.for_each_operand(|operand| work.extend(function.as_symbol(operand)));
            }
            Definition::Alias(target) => work.push(*target),
            Definition::Data(data) => work.extend(data.relocations.iter().map(|each| each.target)),
            Definition::ImportedFunction | Definition::ImportedData | Definition::PlaceTable => {}
        }
    }
    live
}
