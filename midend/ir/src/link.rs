//! Modules in, one module out, with symbols resolved as an ELF linker resolves them.
//!
//! Afterwards every name is unique, and each symbol, file and debug type has its new number.

mod closed;
mod renumber;
#[cfg(test)]
mod tests;

pub use closed::{internalize, null_weak_imports};

use crate::{
    Definition, FileId, Linkage, Module, Name, SourceFile, Symbol, SymbolData, Visibility,
};
use index_vec::IndexVec;
use renumber::Renumbering;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::fmt;

/// Each error names the symbol, and the main source files of the two modules that disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    Duplicate { name: Name, first: Name, second: Name },
    ThreadLocalMismatch { name: Name, first: Name, second: Name },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Duplicate { name, first, second } => {
                write!(f, "multiple definition of '{name}', in {first} and in {second}")
            }
            Error::ThreadLocalMismatch { name, first, second } => {
                write!(f, "'{name}' is thread-local in only one of {first} and {second}")
            }
        }
    }
}

impl std::error::Error for Error {}

/// Merges `modules`. Their order settles which weak definition wins, and the order of constructors.
pub fn link(mut modules: Vec<Module>) -> Result<Module, Error> {
    if modules.len() == 1 {
        return Ok(modules.remove(0));
    }
    let mut linker = Linker::default();
    for (unit, module) in modules.iter().enumerate() {
        for symbol in module.symbols.iter().filter(|symbol| symbol.linkage != Linkage::Internal) {
            linker.resolve(symbol, unit, &modules)?;
        }
    }
    for (unit, module) in modules.into_iter().enumerate() {
        linker.absorb(module, unit);
    }
    Ok(linker.output)
}

/// A stronger claim to a name replaces a weaker one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    WeakReference,
    Reference,
    WeakDefinition,
    Tentative,
    Definition,
}

impl Claim {
    fn of(symbol: &SymbolData) -> Claim {
        match (symbol.is_imported(), symbol.linkage) {
            (true, Linkage::Weak) => Claim::WeakReference,
            (true, _) => Claim::Reference,
            (false, Linkage::Weak) => Claim::WeakDefinition,
            (false, Linkage::Common) => Claim::Tentative,
            (false, _) => Claim::Definition,
        }
    }
}

/// A name that modules share, and the module with the best claim to it so far.
struct Global {
    symbol: Symbol,
    owner: usize,
    claim: Claim,
    /// Of two tentative definitions, the larger wins.
    size: u64,
}

#[derive(Default)]
struct Linker {
    output: Module,
    globals: FxHashMap<Name, Global>,
    internal_names: FxHashSet<Name>,
    files: FxHashMap<Name, Vec<FileId>>,
}

impl Linker {
    fn resolve(&mut self, new: &SymbolData, unit: usize, modules: &[Module]) -> Result<(), Error> {
        let claim = Claim::of(new);
        let size = if let Definition::Data(data) = &new.definition { data.size } else { 0 };
        let global = match self.globals.entry(new.name.clone()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let symbol = self.output.symbols.push(declaration(new));
                entry.insert(Global { symbol, owner: unit, claim, size });
                return Ok(());
            }
        };
        let merged = &mut self.output.symbols[global.symbol];
        let path = |unit: usize| {
            modules[unit].files.first().map(|file| file.path.clone()).unwrap_or_default()
        };
        let culprits = || (new.name.clone(), path(global.owner), path(unit));
        if claim == Claim::Definition && global.claim == Claim::Definition {
            let (name, first, second) = culprits();
            return Err(Error::Duplicate { name, first, second });
        }
        if merged.thread_local != new.thread_local {
            let (name, first, second) = culprits();
            return Err(Error::ThreadLocalMismatch { name, first, second });
        }
        merged.visibility = merged.visibility.max(new.visibility);
        merged.align = merged.align.max(new.align);
        merged.retained |= new.retained;
        let larger = claim == Claim::Tentative && global.claim == claim && size > global.size;
        if claim > global.claim || larger {
            *global = Global { symbol: global.symbol, owner: unit, claim, size };
            merged.linkage = new.linkage;
            merged.section = new.section.clone();
        }
        Ok(())
    }

    fn absorb(&mut self, module: Module, unit: usize) {
        let (symbols, homes) = self.place_symbols(&module, unit);
        let files = module.files.into_iter().map(|file| self.add_file(file)).collect();
        let numbers = Renumbering { symbols, files, first_type: self.output.debug_types.len() };

        for mut function in module.functions {
            if let Some(home) = homes[function.symbol] {
                function.symbol = home;
                numbers.function(&mut function);
                self.output.define_function(function);
            }
        }
        for (symbol, home) in module.symbols.into_iter().zip(&homes) {
            let Some(home) = *home else { continue };
            self.output.symbols[home].definition = match symbol.definition {
                Definition::Function(_) => continue,
                Definition::Data(data) => Definition::Data(numbers.data(data)),
                Definition::Alias(target) => {
                    Definition::Alias(homes[target].unwrap_or(numbers.symbols[target]))
                }
                other => other,
            };
        }
        let output = &mut self.output;
        output.constructors.extend(module.constructors.iter().map(|each| numbers.structor(each)));
        output.destructors.extend(module.destructors.iter().map(|each| numbers.structor(each)));
        output.debug_types.extend(module.debug_types.into_iter().map(|ty| numbers.debug_type(ty)));
    }

    /// For each symbol of `module`: what its name now means, and where its own definition goes.
    /// A definition that lost its name lives on only if an alias still stands for it.
    fn place_symbols(
        &mut self,
        module: &Module,
        unit: usize,
    ) -> (IndexVec<Symbol, Symbol>, IndexVec<Symbol, Option<Symbol>>) {
        let alias_target = |symbol: &SymbolData| match symbol.definition {
            Definition::Alias(target) => Some(target),
            _ => None,
        };
        let aliased: FxHashSet<Symbol> = module.symbols.iter().filter_map(alias_target).collect();
        let place = |(old, data): (Symbol, &SymbolData)| {
            if data.linkage == Linkage::Internal {
                let symbol = self.add_internal(data);
                return (symbol, Some(symbol));
            }
            let Global { symbol, owner, .. } = self.globals[&data.name];
            if owner == unit {
                return (symbol, Some(symbol));
            }
            let survives = aliased.contains(&old) && !data.is_imported();
            (symbol, survives.then(|| self.add_internal(data)))
        };
        module.symbols.iter_enumerated().map(place).unzip()
    }

    fn add_internal(&mut self, symbol: &SymbolData) -> Symbol {
        let mut name = symbol.name.clone();
        let mut suffix = self.output.symbols.len();
        while self.globals.contains_key(&name) || !self.internal_names.insert(name.clone()) {
            name = format!("{}.{suffix}", symbol.name).into();
            suffix += 1;
        }
        let (linkage, visibility) = (Linkage::Internal, Visibility::Default);
        self.output.symbols.push(SymbolData { name, linkage, visibility, ..declaration(symbol) })
    }

    /// A header is shared between modules. Modules compiled in different directories may mean
    /// different files by one path, which shows in their lines.
    fn add_file(&mut self, file: SourceFile) -> FileId {
        let namesakes = self.files.entry(file.path.clone()).or_default();
        let files = &mut self.output.files;
        let agrees = |id: &FileId| {
            let known = &files[*id].lines;
            file.lines.iter().all(|(line, text)| known.get(line).is_none_or(|other| other == text))
        };
        if let Some(id) = namesakes.iter().copied().find(agrees) {
            files[id].lines.extend(file.lines);
            return id;
        }
        namesakes.push(files.next_idx());
        files.push(file)
    }
}

/// `symbol` without its definition, which still has its old module's numbers.
fn declaration(symbol: &SymbolData) -> SymbolData {
    SymbolData {
        name: symbol.name.clone(),
        section: symbol.section.clone(),
        definition: Definition::ImportedData,
        ..*symbol
    }
}
