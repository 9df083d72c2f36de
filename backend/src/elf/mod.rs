//! Writes the ELF object: sections, symbols and relocations for compiled functions and for data.
//!
//! `ordinary` defines most functions and variables through Cranelift's `ObjectModule`. The other
//! modules add to its product what it has no way to say.

mod data;
mod ordinary;
mod places;
mod relocatable;
mod symbols;
mod text;
mod unwind;

pub use relocatable::Relocatable;

use crate::code::Code;
use crate::stubs::Stub;
use crate::{Error, Options, dwarf};
use index_vec::{IndexSlice, IndexVec};
use object::write::{self, SectionId, SymbolId};
use object::{RelocationFlags, SectionKind};
use rustc_hash::FxHashMap;
use usher_ir::{FuncId, Module, Name, Symbol};

/// A module and its machine code.
pub struct Part<'a> {
    pub module: &'a Module,
    pub codes: &'a IndexSlice<FuncId, [Code]>,
    pub options: &'a Options<'a>,
}

type SymbolIds = IndexVec<Symbol, Option<SymbolId>>;

struct Object {
    file: write::Object<'static>,
    /// The symbols that are not local, defined or not.
    globals: FxHashMap<Name, SymbolId>,
    named_sections: FxHashMap<Name, SectionId>,
    unwind: unwind::Table,
    /// What each of gimli's numbered symbols stands for.
    anchors: Vec<Position>,
}

#[derive(Clone, Copy)]
pub struct Position {
    section: SectionId,
    offset: u64,
}

impl Position {
    fn plus(self, bytes: u64) -> Position {
        Position { offset: self.offset + bytes, ..self }
    }
}

/// One module on its way into the object.
struct Unit<'a> {
    object: &'a mut Object,
    module: &'a Module,
    codes: &'a IndexSlice<FuncId, [Code]>,
    /// An import is entered only when something refers to it.
    ids: SymbolIds,
    positions: IndexVec<Symbol, Option<Position>>,
    stubs: FxHashMap<Stub, SymbolId>,
}

/// The first part gives the object its name.
pub fn write(parts: &[Part]) -> Result<Vec<u8>, Error> {
    let (product, definitions) = ordinary::define(parts)?;
    let mut object = Object {
        file: product.object,
        globals: FxHashMap::default(),
        named_sections: FxHashMap::default(),
        unwind: unwind::Table::new(),
        anchors: Vec::new(),
    };
    for (part, ids) in parts.iter().zip(&definitions) {
        object.adopt(part.module, ids);
    }
    for (part, ids) in parts.iter().zip(definitions) {
        object.complete(part, ids)?;
    }
    object.add_unwind_section()?;
    object.file.write().map_err(|error| Error::new(format!("cannot write the object: {error}")))
}

impl Object {
    /// Adds all that `ordinary` has left out. `ids` has the symbols that it has defined.
    fn complete(&mut self, part: &Part, ids: SymbolIds) -> Result<(), Error> {
        let &Part { module, codes, options } = part;
        let positions = ids.iter().map(|id| id.map(|id| self.position_of(id))).collect();
        let mut unit =
            Unit { object: self, module, codes, ids, positions, stubs: FxHashMap::default() };
        unit.place_functions(options);
        unit.place_data()?;
        let places = unit.place_table();
        unit.define_aliases()?;
        unit.relocate_functions(&places);
        unit.relocate_data();
        unit.list_structors();
        if options.debug_info {
            let Unit { positions, .. } = unit;
            let addresses = positions.iter().map(|at| at.map(|at| self.anchor(at))).collect();
            let sections = dwarf::describe(module, codes, &addresses, options.directory)?;
            self.add_debug_sections(sections);
        }
        Ok(())
    }

    /// The section of this name, which is made if there is none yet.
    fn section(&mut self, name: &str, kind: SectionKind) -> SectionId {
        if let Some(&section) = self.named_sections.get(name) {
            return section;
        }
        let section = self.file.add_section(Vec::new(), name.into(), kind);
        self.named_sections.insert(name.into(), section);
        section
    }

    fn append(&mut self, section: SectionId, bytes: &[u8], align: u32) -> Position {
        Position { section, offset: self.file.append_section_data(section, bytes, align.into()) }
    }

    fn relocate(&mut self, at: Position, r_type: u32, symbol: SymbolId, addend: i64) {
        let flags = RelocationFlags::Elf { r_type };
        let relocation = write::Relocation { offset: at.offset, symbol, addend, flags };
        self.file.add_relocation(at.section, relocation).expect("ELF takes its own relocations");
    }

    /// Refers to the bytes at `target`, even if another object replaces the symbol that is there.
    fn relocate_to(&mut self, at: Position, r_type: u32, target: Position, addend: i64) {
        let section = self.file.section_symbol(target.section);
        self.relocate(at, r_type, section, target.offset as i64 + addend);
    }
}
