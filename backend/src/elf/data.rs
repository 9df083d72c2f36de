//! Lays out the variables that are not ordinary, and the lists of constructors and destructors.

use super::{Position, Unit};
use crate::Error;
use object::write::SectionId;
use object::{SectionFlags, SectionKind, elf};
use usher_ir::{Data, Definition, Linkage, Module, Symbol, SymbolData};

/// Code reaches data by 32-bit distances.
const MAX_INITIALISED_SIZE: u64 = 1 << 31;
const DEFAULT_PRIORITY: u16 = u16::MAX;

pub fn variables(module: &Module) -> impl Iterator<Item = (Symbol, &SymbolData, &Data)> {
    module.symbols.iter_enumerated().filter_map(|(symbol, about)| match &about.definition {
        Definition::Data(data) => Some((symbol, about, data)),
        _ => None,
    })
}

fn is_zero(data: &Data) -> bool {
    data.relocations.is_empty() && data.bytes.iter().all(|&byte| byte == 0)
}

/// All the bytes of a variable that has to have them in the file.
pub fn contents(about: &SymbolData, data: &Data) -> Result<Vec<u8>, Error> {
    if data.size >= MAX_INITIALISED_SIZE {
        return Err(cannot_initialise(about, "it takes 2 GiB or more"));
    }
    let mut bytes = data.bytes.clone();
    bytes.resize(data.size as usize, 0);
    Ok(bytes)
}

fn cannot_initialise(about: &SymbolData, reason: &str) -> Error {
    Error::new(format!("cannot initialise `{}`: {reason}", about.name))
}

pub fn is_common(about: &SymbolData) -> bool {
    about.linkage == Linkage::Common && about.section.is_none() && !about.thread_local
}

/// The name and kind of the section that a variable goes to unless it names its own.
pub fn usual_section(about: &SymbolData, data: &Data) -> (&'static str, SectionKind) {
    match (about.thread_local, data.read_only, is_zero(data)) {
        (true, _, true) => (".tbss", SectionKind::UninitializedTls),
        (true, _, false) => (".tdata", SectionKind::Tls),
        (_, true, _) if data.relocations.is_empty() => (".rodata", SectionKind::ReadOnlyData),
        (_, true, _) => (".data.rel.ro", SectionKind::ReadOnlyDataWithRel),
        (_, false, true) => (".bss", SectionKind::UninitializedData),
        (_, false, false) => (".data", SectionKind::Data),
    }
}

/// The linker and the loader know these sections by their type.
fn function_array_type(name: &str) -> Option<u32> {
    let types = [
        (".init_array", elf::SHT_INIT_ARRAY),
        (".fini_array", elf::SHT_FINI_ARRAY),
        (".preinit_array", elf::SHT_PREINIT_ARRAY),
    ];
    types.into_iter().find(|(prefix, _)| name.starts_with(prefix)).map(|(_, ty)| ty)
}

impl Unit<'_> {
    pub(super) fn place_data(&mut self) -> Result<(), Error> {
        for (symbol, about, data) in variables(self.module) {
            if self.positions[symbol].is_some() {
                continue;
            }
            if is_common(about) {
                self.define_common(symbol, data.size);
                continue;
            }
            let section = self.section_for(about, data);
            let is_bss = self.object.file.section(section).is_bss();
            let at = if is_bss && is_zero(data) {
                let offset =
                    self.object.file.append_section_bss(section, data.size, about.align.into());
                Position { section, offset }
            } else if is_bss {
                return Err(cannot_initialise(about, "its section holds only zeros"));
            } else {
                self.object.append(section, &contents(about, data)?, about.align)
            };
            self.define(symbol, at, data.size, elf::STT_OBJECT);
        }
        Ok(())
    }

    fn section_for(&mut self, about: &SymbolData, data: &Data) -> SectionId {
        let (usual_name, usual_kind) = usual_section(about, data);
        let Some(name) = about.section.as_deref() else {
            return self.object.section(usual_name, usual_kind);
        };
        let kind = match function_array_type(name) {
            Some(ty) => SectionKind::Elf(ty),
            None if name.starts_with(".bss") => SectionKind::UninitializedData,
            None if name.starts_with(".tbss") => SectionKind::UninitializedTls,
            None if about.thread_local => SectionKind::Tls,
            None if usual_kind == SectionKind::ReadOnlyData => usual_kind,
            None => SectionKind::Data,
        };
        let section = self.object.section(name, kind);
        if usual_kind != SectionKind::ReadOnlyData {
            self.make_writable(section);
        }
        section
    }

    fn make_writable(&mut self, section: SectionId) {
        if let SectionFlags::Elf { sh_flags } = self.object.file.section_flags_mut(section) {
            *sh_flags |= u64::from(elf::SHF_ALLOC | elf::SHF_WRITE);
        }
    }

    pub(super) fn relocate_data(&mut self) {
        for (symbol, _, data) in variables(self.module) {
            for relocation in &data.relocations {
                let start = self.positions[symbol].expect("initialised data has been placed");
                let (at, target) = (start.plus(relocation.offset), self.id(relocation.target));
                self.object.relocate(at, elf::R_X86_64_64, target, relocation.addend);
            }
        }
    }

    /// The linker sorts the sections by the priority in their names.
    pub(super) fn list_structors(&mut self) {
        let module = self.module;
        for (array, ty, structors) in [
            (".init_array", elf::SHT_INIT_ARRAY, &module.constructors),
            (".fini_array", elf::SHT_FINI_ARRAY, &module.destructors),
        ] {
            for structor in structors {
                let name = match structor.priority {
                    DEFAULT_PRIORITY => array.to_owned(),
                    priority => format!("{array}.{priority:05}"),
                };
                let section = self.object.section(&name, SectionKind::Elf(ty));
                self.make_writable(section);
                let (at, function) =
                    (self.object.append(section, &[0; 8], 8), self.id(structor.function));
                self.object.relocate(at, elf::R_X86_64_64, function, 0);
            }
        }
    }
}
