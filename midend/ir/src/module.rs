//! A module: one translation unit, or several linked into one.

use crate::{DebugType, DebugTypeId, FileId, Function, Name, SourceFile, Span, Variable};
use index_vec::IndexVec;
use serde::{Deserialize, Serialize};

index_vec::define_index_type! {
    /// A function or a global variable, defined here or elsewhere.
    pub struct Symbol = u32;
}

index_vec::define_index_type! {
    /// A function that is defined in the module.
    pub struct FuncId = u32;
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Module {
    pub symbols: IndexVec<Symbol, SymbolData>,
    pub functions: IndexVec<FuncId, Function>,
    pub constructors: Vec<Structor>,
    pub destructors: Vec<Structor>,
    /// The first is the main source file.
    pub files: IndexVec<FileId, SourceFile>,
    pub debug_types: IndexVec<DebugTypeId, DebugType>,
    /// Other sanitized code may run in its process, even if no symbol connects the two.
    pub shares_runtime: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SymbolData {
    /// The name that the linker sees. It is unique in the module.
    pub name: Name,
    pub linkage: Linkage,
    pub visibility: Visibility,
    pub thread_local: bool,
    pub section: Option<Name>,
    /// A power of two.
    pub align: u32,
    /// `__attribute__((used))`: kept, and open to unknown code, even if nothing here names it.
    pub retained: bool,
    pub definition: Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Linkage {
    /// No other module can name it.
    Internal,
    External,
    /// A definition that another may replace, or a declaration whose address may be null.
    Weak,
    /// A tentative definition under `-fcommon`.
    Common,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Visibility {
    Default,
    Protected,
    Hidden,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Definition {
    ImportedFunction,
    ImportedData,
    Function(FuncId),
    Data(Data),
    /// Another name for a function or variable that is defined here.
    Alias(Symbol),
    /// The backend fills this with the location and note of every call, in the layout that
    /// `usher_abi::places` gives.
    PlaceTable,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Data {
    pub size: u64,
    /// The first bytes. The rest, and the bytes under a relocation, are zero.
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
    pub read_only: bool,
    pub variable: Option<Variable>,
}

/// The eight bytes at `offset` hold the address of `target` plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u64,
    pub target: Symbol,
    pub addend: i64,
}

/// A function that runs before `main` or after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Structor {
    pub function: Symbol,
    /// As in gcc; 65535 when none is given.
    pub priority: u16,
}

impl SymbolData {
    pub fn new(name: impl Into<Name>, linkage: Linkage, definition: Definition) -> SymbolData {
        SymbolData {
            name: name.into(),
            linkage,
            visibility: Visibility::Default,
            thread_local: false,
            section: None,
            align: 1,
            retained: false,
            definition,
        }
    }

    pub fn is_imported(&self) -> bool {
        matches!(self.definition, Definition::ImportedFunction | Definition::ImportedData)
    }

    /// Whether the definition here is the one that the running program uses.
    pub fn is_final(&self) -> bool {
        !self.is_imported() && matches!(self.linkage, Linkage::Internal | Linkage::External)
    }
}

impl Module {
    /// Makes `function` the definition of its symbol.
    pub fn define_function(&mut self, function: Function) -> FuncId {
        let symbol = function.symbol;
        let id = self.functions.push(function);
        self.symbols[symbol].definition = Definition::Function(id);
        id
    }

    /// Searches every symbol, so it is not for loops.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.position(|symbol| &*symbol.name == name)
    }

    /// Follows the aliases that nothing can replace.
    pub fn resolve(&self, mut symbol: Symbol) -> Symbol {
        while let Definition::Alias(target) = self.symbols[symbol].definition
            && self.symbols[symbol].is_final()
        {
            symbol = target;
        }
        symbol
    }

    /// The function that a call to `symbol` is certain to run.
    pub fn function_of(&self, symbol: Symbol) -> Option<FuncId> {
        let data = &self.symbols[self.resolve(symbol)];
        match data.definition {
            Definition::Function(id) if data.is_final() => Some(id),
            _ => None,
        }
    }

    pub fn source_line(&self, span: Span) -> Option<&str> {
        self.files.get(span.file)?.lines.get(&span.line).map(|line| &**line)
    }

    pub fn source_text(&self, span: Span) -> Option<&str> {
        let start = span.column.checked_sub(1)? as usize;
        self.source_line(span)?.get(start..start + span.length as usize)
    }
}
