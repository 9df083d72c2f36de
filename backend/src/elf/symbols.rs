//! The symbol table: binding, visibility, type and size.

use super::{Object, Position, SymbolIds, Unit};
use crate::Error;
use crate::reference::Named;
use object::elf;
use object::write::{self, SymbolId, SymbolSection};
use object::{SymbolFlags, SymbolKind, SymbolScope};
use usher_ir::{Definition, Linkage, Module, Symbol, SymbolData, Visibility};

fn undefined(name: &str, scope: SymbolScope, st_info: u8) -> write::Symbol {
    write::Symbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind: SymbolKind::Unknown,
        scope,
        weak: false,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::Elf { st_info, st_other: elf::STV_DEFAULT },
    }
}

/// `ty` is the symbol's type unless it is thread-local.
fn flags<S, T>(data: &SymbolData, ty: u8) -> SymbolFlags<S, T> {
    let binding = match data.linkage {
        Linkage::Internal => elf::STB_LOCAL,
        Linkage::Weak => elf::STB_WEAK,
        Linkage::External | Linkage::Common => elf::STB_GLOBAL,
    };
    let st_other = match data.visibility {
        Visibility::Protected if binding != elf::STB_LOCAL => elf::STV_PROTECTED,
        Visibility::Hidden if binding != elf::STB_LOCAL => elf::STV_HIDDEN,
        _ => elf::STV_DEFAULT,
    };
    let ty = if data.thread_local { elf::STT_TLS } else { ty };
    SymbolFlags::Elf { st_info: binding << 4 | ty, st_other }
}

impl Object {
    /// Takes over the symbols that `ordinary` has defined, and their sections. Cranelift's linkages
    /// cannot say protected, or both weak and hidden.
    pub(super) fn adopt(&mut self, module: &Module, ids: &SymbolIds) {
        for (data, id) in module.symbols.iter().zip(ids) {
            let &Some(id) = id else { continue };
            let is_function = matches!(data.definition, Definition::Function(_));
            let entry = self.file.symbol_mut(id);
            entry.flags = flags(data, if is_function { elf::STT_FUNC } else { elf::STT_OBJECT });
            if data.linkage == Linkage::Internal {
                entry.name = data.name.as_bytes().into();
            } else {
                self.globals.insert(data.name.clone(), id);
            }
            let section = self.position_of(id).section;
            let name = self.file.section(section).name().unwrap_or_default();
            if !self.named_sections.contains_key(name) {
                self.named_sections.insert(name.into(), section);
            }
        }
    }

    pub(super) fn position_of(&self, id: SymbolId) -> Position {
        let entry = self.file.symbol(id);
        Position { section: entry.section.id().expect("it is defined"), offset: entry.value }
    }

    fn global(&mut self, name: &str) -> SymbolId {
        if let Some(&id) = self.globals.get(name) {
            return id;
        }
        let id = self.file.add_symbol(undefined(name, SymbolScope::Dynamic, elf::STB_GLOBAL << 4));
        self.globals.insert(name.into(), id);
        id
    }

    pub(super) fn local_function(&mut self, name: &str, at: Position, size: u64) -> SymbolId {
        self.file.add_symbol(write::Symbol {
            value: at.offset,
            size,
            section: SymbolSection::Section(at.section),
            ..undefined(name, SymbolScope::Compilation, elf::STT_FUNC)
        })
    }
}

impl Unit<'_> {
    pub(super) fn id(&mut self, symbol: Symbol) -> SymbolId {
        if let Some(id) = self.ids[symbol] {
            return id;
        }
        let data = &self.module.symbols[symbol];
        let id = match data.linkage {
            Linkage::Internal if !data.is_imported() => {
                self.object.file.add_symbol(undefined(&data.name, SymbolScope::Compilation, 0))
            }
            _ => self.object.global(&data.name),
        };
        let entry = self.object.file.symbol_mut(id);
        if entry.is_undefined() && data.linkage != Linkage::Internal {
            entry.flags = flags(data, elf::STT_NOTYPE);
        }
        *self.ids[symbol].insert(id)
    }

    pub(super) fn named_id(&mut self, named: Named) -> SymbolId {
        match named {
            Named::Symbol(symbol) => self.id(symbol),
            Named::Library(name) => self.object.global(name),
        }
    }

    pub(super) fn define(&mut self, symbol: Symbol, at: Position, size: u64, ty: u8) {
        self.positions[symbol] = Some(at);
        self.describe(symbol, SymbolSection::Section(at.section), at.offset, size, ty);
    }

    pub(super) fn define_common(&mut self, symbol: Symbol, size: u64) {
        let align = self.module.symbols[symbol].align.into();
        self.describe(symbol, SymbolSection::Common, align, size, elf::STT_OBJECT);
    }

    fn describe(&mut self, symbol: Symbol, section: SymbolSection, value: u64, size: u64, ty: u8) {
        let id = self.id(symbol);
        let entry = self.object.file.symbol_mut(id);
        (entry.section, entry.value, entry.size) = (section, value, size);
        entry.flags = flags(&self.module.symbols[symbol], ty);
    }

    pub(super) fn define_aliases(&mut self) -> Result<(), Error> {
        let symbols = &self.module.symbols;
        let aliased = |symbol: &Symbol| match symbols[*symbol].definition {
            Definition::Alias(target) => Some(target),
            _ => None,
        };
        for alias in symbols.indices().filter(|symbol| aliased(symbol).is_some()) {
            let mut chain = std::iter::successors(Some(alias), aliased).take(symbols.len());
            let target = chain.find(|symbol| aliased(symbol).is_none());
            let Some((target, at)) = target.and_then(|to| Some((to, self.positions[to]?))) else {
                let name = &symbols[alias].name;
                return Err(Error::new(format!("the alias `{name}` names nothing defined here")));
            };
            let is_function = matches!(symbols[target].definition, Definition::Function(_));
            let target = self.id(target);
            let size = self.object.file.symbol(target).size;
            self.define(alias, at, size, if is_function { elf::STT_FUNC } else { elf::STT_OBJECT });
        }
        Ok(())
    }
}
