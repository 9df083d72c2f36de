//! Carries what gimli writes into the object, with its relocations.

use super::{Object, Position};
use crate::Error;
use gimli::write::{Address, EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections};
use gimli::{LittleEndian, SectionId};
use object::{SectionFlags, SectionKind, elf};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

#[derive(Clone)]
pub struct Relocatable {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Relocatable {
    fn default() -> Relocatable {
        Relocatable { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl Relocatable {
    pub(super) fn bytes(&self) -> &[u8] {
        self.bytes.slice()
    }
}

impl RelocateWriter for Relocatable {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

impl From<gimli::write::Error> for Error {
    fn from(error: gimli::write::Error) -> Error {
        Error::new(format!("cannot write DWARF: {error}"))
    }
}

impl Object {
    /// How gimli is to name `position`.
    pub(super) fn anchor(&mut self, position: Position) -> Address {
        self.anchors.push(position);
        Address::Symbol { symbol: self.anchors.len() - 1, addend: 0 }
    }

    pub(super) fn add_debug_sections(&mut self, sections: Sections<Relocatable>) {
        let mut starts = FxHashMap::default();
        let Ok(()) = sections.for_each(|id, contents| {
            if !contents.bytes().is_empty() {
                let section = self.section(id.name(), SectionKind::Debug);
                starts.insert(id, self.append(section, contents.bytes(), 1));
            }
            Ok::<_, Infallible>(())
        });
        let Ok(()) = sections.for_each(|id, contents| {
            if let Some(&start) = starts.get(&id) {
                self.relocate_written(start, contents, &starts);
            }
            Ok::<_, Infallible>(())
        });
    }

    pub(super) fn relocate_written(
        &mut self,
        start: Position,
        contents: &Relocatable,
        debug_sections: &FxHashMap<SectionId, Position>,
    ) {
        for relocation in &contents.relocations {
            let target = match relocation.target {
                RelocationTarget::Symbol(anchor) => self.anchors[anchor],
                RelocationTarget::Section(id) => debug_sections[&id],
            };
            let r_type = match relocation {
                Relocation { eh_pe: Some(_), .. } => elf::R_X86_64_PC32,
                Relocation { size: 4, .. } => elf::R_X86_64_32,
                _ if self.is_thread_local(target) => elf::R_X86_64_DTPOFF64,
                _ => elf::R_X86_64_64,
            };
            self.relocate_to(
                start.plus(relocation.offset as u64),
                r_type,
                target,
                relocation.addend,
            );
        }
    }

    fn is_thread_local(&self, position: Position) -> bool {
        let flags = self.file.section_flags(self.file.section(position.section));
        matches!(flags, SectionFlags::Elf { sh_flags } if sh_flags & u64::from(elf::SHF_TLS) != 0)
    }
}
