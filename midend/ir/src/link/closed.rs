//! A linked module and what its caller knows of the rest of the program in, a module that leaves
//! less open out.

use crate::{
    Data, Definition, Inst, Linkage, Module, Op, Symbol, SymbolData, Type, Value, Visibility,
};
use index_vec::IndexVec;

/// Makes every definition internal unless `keep` accepts its name. The caller vouches that nothing
/// outside the module names or replaces the others.
pub fn internalize(module: &mut Module, keep: impl Fn(&str) -> bool) {
    for symbol in &mut module.symbols {
        // What lies in a named section can be found through `__start_SECTION`, with no name.
        let open = symbol.is_imported() || symbol.retained || symbol.section.is_some();
        if !open && !keep(&symbol.name) {
            symbol.linkage = Linkage::Internal;
            symbol.visibility = Visibility::Default;
        }
    }
}

/// Makes the address of each weak import null if `is_absent` accepts its name. The caller vouches
/// that nothing defines those.
pub fn null_weak_imports(module: &mut Module, is_absent: impl Fn(&str) -> bool) {
    let is_null = |data: &SymbolData| {
        let is_weak_import = data.is_imported() && data.linkage == Linkage::Weak;
        is_weak_import && !data.thread_local && is_absent(&data.name)
    };
    let null: IndexVec<Symbol, bool> = module.symbols.iter().map(is_null).collect();
    if !null.iter().any(|&is_null| is_null) {
        return;
    }
    for function in &mut module.functions {
        // A dead instruction may name a symbol that a pass has since removed.
        let names_null =
            |inst: &Inst| matches!(inst.op, Op::Symbol(it) if null.get(it) == Some(&true));
        let replaced: IndexVec<Value, bool> = function.insts.iter().map(names_null).collect();
        if replaced.iter().any(|&is_replaced| is_replaced) {
            let zero = function.constant(Type::PTR, 0);
            function.map_operands(|value| if replaced[value] { zero } else { value });
        }
    }
    for (symbol, data) in module.symbols.iter_mut_enumerated() {
        if null[symbol] {
            // Nothing names it now. It keeps its number, as a variable of no size.
            let (name, empty) = (format!("{}.null", data.name), Definition::Data(Data::default()));
            *data = SymbolData::new(name, Linkage::Internal, empty);
        } else if let Definition::Data(data) = &mut data.definition {
            for relocation in data.relocations.extract_if(.., |each| null[each.target]) {
                let word = relocation.offset as usize..relocation.offset as usize + 8;
                data.bytes.resize(data.bytes.len().max(word.end), 0);
                data.bytes[word].copy_from_slice(&relocation.addend.to_le_bytes());
            }
        }
    }
}
