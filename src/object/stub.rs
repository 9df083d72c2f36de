//! `-flto`: a unit in, an object with its IR and no code out.
//!
//! The object still lists the unit's symbols, so that `ar` and `nm` work with no plug-in.

use crate::pipeline::Unit;
use object::write::{Object, Relocation, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, RelocationFlags, SectionFlags, SectionKind};
use object::{SymbolFlags, SymbolKind, SymbolScope, elf};
use usher_ir::{Definition, Linkage, Visibility};

/// Nothing defines this, so a link that takes the stub for code fails, and its message says why.
pub const MARKER: &str = "__usher_flto_object_must_be_linked_by_usher";

pub fn stub(unit: &Unit) -> Vec<u8> {
    let mut object = Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
    let [text, data] =
        [StandardSection::Text, StandardSection::Data].map(|kind| object.section_id(kind));
    let module = &unit.module;
    for (id, symbol) in module.symbols.iter_enumerated() {
        if symbol.linkage == Linkage::Internal {
            continue;
        }
        let (kind, section) = match module.symbols[module.resolve(id)].definition {
            _ if symbol.is_imported() => (SymbolKind::Unknown, SymbolSection::Undefined),
            _ if symbol.linkage == Linkage::Common => (SymbolKind::Data, SymbolSection::Common),
            Definition::Data(_) => (SymbolKind::Data, SymbolSection::Section(data)),
            _ => (SymbolKind::Text, SymbolSection::Section(text)),
        };
        let hidden = symbol.visibility == Visibility::Hidden;
        object.add_symbol(Symbol {
            kind,
            section,
            scope: if hidden { SymbolScope::Linkage } else { SymbolScope::Dynamic },
            weak: symbol.linkage == Linkage::Weak,
            ..undefined(&symbol.name)
        });
    }

    // A constructor survives `--gc-sections`, and a hidden name cannot be left to run time.
    let marker = object.add_symbol(Symbol { scope: SymbolScope::Linkage, ..undefined(MARKER) });
    let constructors = object.add_section(
        Vec::new(),
        b".init_array".into(),
        SectionKind::Elf(elf::SHT_INIT_ARRAY),
    );
    let sh_flags = (elf::SHF_ALLOC | elf::SHF_WRITE).into();
    object.section_mut(constructors).flags = SectionFlags::Elf { sh_flags };
    let offset = object.append_section_data(constructors, &[0; 8], 8);
    let flags = RelocationFlags::Elf { r_type: elf::R_X86_64_64 };
    let relocation = Relocation { offset, symbol: marker, addend: 0, flags };
    object.add_relocation(constructors, relocation).expect("the relocation is a valid one");

    object.add_section(Vec::new(), b".note.GNU-stack".into(), SectionKind::Other);
    let bytes = object.write().expect("the stub is a valid object");
    super::with_section(bytes, &super::section(Some(unit)))
}

fn undefined(name: &str) -> Symbol {
    Symbol {
        name: name.into(),
        value: 0,
        size: 1,
        kind: SymbolKind::Unknown,
        scope: SymbolScope::Dynamic,
        weak: false,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::None,
    }
}
