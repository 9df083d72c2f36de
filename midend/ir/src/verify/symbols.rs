//! The rules for what a module holds outside its functions' bodies.

use super::references::check_variable;
use super::{Error, Rule, require};
use crate::{Data, Definition, Linkage, Module, Span, Symbol, Type};
use rustc_hash::FxHashSet;

pub(crate) fn check_symbols(module: &Module) -> Result<(), Error> {
    let fault = |symbol: Symbol, message: String| Error {
        symbol: module.symbols.get(symbol).map(|data| data.name.clone()),
        instruction: None,
        span: Span::default(),
        message,
    };
    let mut names = FxHashSet::default();
    for (symbol, data) in module.symbols.iter_enumerated() {
        if !names.insert(&data.name) {
            return Err(fault(symbol, "two symbols have this name".to_owned()));
        }
        check_symbol(module, symbol).map_err(|why| fault(symbol, why))?;
    }
    for (id, function) in module.functions.iter_enumerated() {
        let definition = module.symbols.get(function.symbol).map(|data| &data.definition);
        if !matches!(definition, Some(&Definition::Function(defined)) if defined == id) {
            let why = format!("function {} is not the definition of its symbol", id.index());
            return Err(fault(function.symbol, why));
        }
    }
    for structor in module.constructors.iter().chain(&module.destructors) {
        check_structor(module, structor.function).map_err(|why| fault(structor.function, why))?;
    }
    Ok(())
}

fn check_symbol(module: &Module, symbol: Symbol) -> Rule {
    let data = &module.symbols[symbol];
    require!(!data.name.is_empty(), "a symbol has no name");
    require!(!data.name.contains('\0'), "a symbol's name has a zero byte");
    require!(data.align.is_power_of_two(), "the alignment is not a power of two");
    require!(
        !(data.is_imported() && data.linkage == Linkage::Internal),
        "an internal symbol must be defined"
    );
    require!(
        data.linkage != Linkage::Common || matches!(data.definition, Definition::Data(_)),
        "only a variable that is defined here can be common"
    );
    require!(
        !data.thread_local
            || !matches!(data.definition, Definition::Function(_) | Definition::ImportedFunction),
        "a function cannot be thread-local"
    );
    match &data.definition {
        Definition::ImportedFunction | Definition::ImportedData | Definition::PlaceTable => Ok(()),
        Definition::Function(id) => {
            let owner = module.functions.get(*id).map(|function| function.symbol);
            require!(owner == Some(symbol), "its definition is missing or has another symbol");
            Ok(())
        }
        Definition::Data(data) => check_data(module, data),
        Definition::Alias(_) => {
            let imported = module.symbols[aliased(module, symbol)?].is_imported();
            require!(!imported, "an alias must name something that is defined here");
            Ok(())
        }
    }
}

/// The end of a chain of aliases.
fn aliased(module: &Module, mut symbol: Symbol) -> Result<Symbol, String> {
    for _ in 0..=module.symbols.len() {
        match module.symbols.get(symbol).ok_or("a symbol does not exist")?.definition {
            Definition::Alias(target) => symbol = target,
            _ => return Ok(symbol),
        }
    }
    Err("the aliases form a cycle".to_owned())
}

fn check_structor(module: &Module, symbol: Symbol) -> Rule {
    let definition = &module.symbols[aliased(module, symbol)?].definition;
    require!(
        matches!(definition, Definition::Function(_) | Definition::ImportedFunction),
        "a constructor or destructor must be a function"
    );
    Ok(())
}

fn check_data(module: &Module, data: &Data) -> Rule {
    require!(data.bytes.len() as u64 <= data.size, "it has more bytes than its size");
    let mut offsets: Vec<u64> = data.relocations.iter().map(|entry| entry.offset).collect();
    offsets.sort_unstable();
    let mut free_from = 0;
    for offset in offsets {
        require!(offset >= free_from, "two relocations overlap at offset {offset}");
        let end = offset.checked_add(Type::PTR.bytes().into()).filter(|&end| end <= data.size);
        free_from = end.ok_or_else(|| format!("the relocation at {offset} lies outside it"))?;
    }
    for relocation in &data.relocations {
        require!(relocation.target < module.symbols.len(), "a relocation names no symbol");
    }
    data.variable.iter().try_for_each(|variable| check_variable(module, variable))
}
