//! What a module imports from the runtime, and how it makes itself known to it.

use crate::Settings;
use crate::borders::meets_foreign_code;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use usher_abi::calls::{self, flags};
use usher_abi::libc::{WRAPPER_PREFIX, summary};
use usher_ir::{
    Builder, Convention, Definition, Function, Linkage, Loc, Module, Name, Signature, Span,
    Structor, Symbol, SymbolData, Terminator, Type,
};

/// An entry point. `usher_abi::calls` says what each does.
pub struct Entry {
    pub symbol: Symbol,
    pub signature: Arc<Signature>,
}

pub struct Runtime {
    pub report: Entry,
    pub loaded: Entry,
    pub stored: Entry,
    pub copied: Entry,
    pub check_memory: Entry,
    pub copy: Entry,
    pub fill: Entry,
    pub poison: Entry,
    pub send: Entry,
    pub receive: Entry,
    pub malloc: Entry,
    /// Each libc symbol now names its model. This gives the real function.
    pub unmodelled: FxHashMap<Symbol, Symbol>,
    pub origins: bool,
    pub recover: bool,
    /// The runtime has to hear of undefined bits that enter or leave memory.
    pub watches_memory: bool,
    /// With this, small objects are poisoned in line although the runtime watches memory.
    pub pattern: Option<Symbol>,
    flags: u64,
}

impl Runtime {
    pub fn declare(module: &mut Module, settings: &Settings) -> Runtime {
        let foreign = meets_foreign_code(module);
        let flags = [
            (foreign, flags::FOREIGN_WRITES),
            (settings.origins >= 1, flags::ORIGINS),
            (settings.origins >= 2, flags::STORE_CHAINS),
            (settings.recover, flags::RECOVER),
        ];
        let unmodelled = redirect_libc(module);
        let pattern = (foreign && settings.origins == 0).then(|| {
            let data = SymbolData::new(calls::PATTERN, Linkage::External, Definition::ImportedData);
            module.symbols.push(data)
        });
        let mut entry = |name: &str, words: usize, result: Type, convention: Convention| Entry {
            symbol: import(module, name),
            signature: Arc::new(Signature {
                convention,
                ..Signature::of(&vec![Type::I64; words], result)
            }),
        };
        let (ordinary, preserving) = (Convention::C, Convention::PreserveAll);
        Runtime {
            report: entry(calls::REPORT, 1, Type::Void, preserving),
            loaded: entry(calls::LOADED, 3, Type::Void, preserving),
            stored: entry(calls::STORED, 3, Type::Void, preserving),
            copied: entry(calls::COPIED, 3, Type::Void, preserving),
            check_memory: entry(calls::CHECK_MEMORY, 2, Type::Void, preserving),
            copy: entry(calls::COPY, 3, Type::Void, ordinary),
            fill: entry(calls::FILL, 5, Type::Void, ordinary),
            poison: entry(calls::POISON, 2, Type::Void, ordinary),
            send: entry(calls::SEND, 3, Type::Void, ordinary),
            receive: entry(calls::RECEIVE, 3, Type::PTR, ordinary),
            malloc: entry(&format!("{WRAPPER_PREFIX}malloc"), 1, Type::PTR, ordinary),
            unmodelled,
            origins: settings.origins > 0,
            recover: settings.recover,
            watches_memory: foreign || settings.origins > 0,
            pattern,
            flags: flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag).sum(),
        }
    }

    /// Adds the place table, and a constructor and a destructor that run around all others.
    pub fn register(&self, module: &mut Module) {
        let mut table = SymbolData::new("usher.places", Linkage::Internal, Definition::PlaceTable);
        table.align = 4;
        let table = module.symbols.push(table);
        let constructor = structor(module, calls::REGISTER, table, Some(self.flags));
        module.constructors.push(constructor);
        let destructor = structor(module, calls::UNREGISTER, table, None);
        module.destructors.push(destructor);
    }
}

pub fn import(module: &mut Module, name: &str) -> Symbol {
    module.find_symbol(name).unwrap_or_else(|| {
        module.symbols.push(SymbolData::new(name, Linkage::External, Definition::ImportedFunction))
    })
}

fn structor(module: &mut Module, callee: &str, table: Symbol, flags: Option<u64>) -> Structor {
    let name: Name = callee.replace("__usher_", "usher.").into();
    let callee = import(module, callee);
    let symbol = module.symbols.push(SymbolData::new(
        name.clone(),
        Linkage::Internal,
        Definition::ImportedFunction,
    ));
    let mut function =
        Function::new(symbol, name, Arc::new(Signature::of(&[], Type::Void)), Span::default());
    let mut args = vec![function.symbol_address(table)];
    args.extend(flags.map(|flags| function.constant(Type::I64, flags.into())));
    let callee = function.symbol_address(callee);
    let mut builder = Builder::new(&mut function, Function::ENTRY, Loc::default());
    builder.call(callee, Arc::new(Signature::of(&vec![Type::I64; args.len()], Type::Void)), args);
    builder.terminate(Terminator::Return(None));
    module.define_function(function);
    Structor { function: symbol, priority: 0 }
}

fn redirect_libc(module: &mut Module) -> FxHashMap<Symbol, Symbol> {
    let mut unmodelled = FxHashMap::default();
    for symbol in module.symbols.indices() {
        let data = module.symbols[symbol].clone();
        if data.linkage == Linkage::Internal || !summary(&data.name).is_some_and(|it| it.wrapped) {
            continue;
        }
        let name = format!("{WRAPPER_PREFIX}{}", data.name).into();
        match data.definition {
            Definition::ImportedFunction => {
                module.symbols[symbol].name = name;
                unmodelled.insert(symbol, module.symbols.push(data));
            }
            // The program's own `getline`, say, has to win over the model in other objects too.
            Definition::Function(_) => {
                module.symbols.push(SymbolData {
                    name,
                    definition: Definition::Alias(symbol),
                    ..data
                });
            }
            _ => {}
        }
    }
    unmodelled
}
