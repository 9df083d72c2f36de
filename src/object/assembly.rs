//! `-S`: an object in, text from which the system's assembler makes the same object out.
//!
//! Cranelift encodes its own instructions, so code appears as bytes between labels and
//! relocations. `--emit=asm` is the listing for people.

use super::Elf;
use object::read::elf::{ElfSection64, ElfSymbol64};
use object::{
    LittleEndian, Object, ObjectSection, ObjectSymbol, RelocationFlags, RelocationTarget,
};
use object::{SymbolKind, elf};
use std::fmt::{Result, Write};

type Section<'a, 'b> = ElfSection64<'a, 'b, LittleEndian>;
type Symbol<'a, 'b> = ElfSymbol64<'a, 'b, LittleEndian>;

const BYTES_PER_LINE: usize = 32;

const SECTION_FLAGS: [(u32, char); 6] = [
    (elf::SHF_ALLOC, 'a'),
    (elf::SHF_WRITE, 'w'),
    (elf::SHF_EXECINSTR, 'x'),
    (elf::SHF_TLS, 'T'),
    (elf::SHF_EXCLUDE, 'e'),
    (elf::SHF_GNU_RETAIN, 'R'),
];

/// `object` must be one that the backend wrote.
pub fn assembly(object: &[u8]) -> String {
    let elf = Elf::parse(object).expect("the backend writes valid objects");
    let mut text = String::new();
    let declared = elf.symbols().try_for_each(|symbol| declare(&mut text, &symbol));
    let written = elf.sections().try_for_each(|section| write_section(&mut text, &elf, &section));
    declared.and(written).expect("writing to a string succeeds");
    text
}

fn declare(out: &mut String, symbol: &Symbol) -> Result {
    let name = quoted(symbol.name_bytes().unwrap_or_default());
    let kind = match symbol.kind() {
        SymbolKind::File => return writeln!(out, "\t.file {name}"),
        SymbolKind::Section => return Ok(()),
        SymbolKind::Text => Some("function"),
        SymbolKind::Data => Some("object"),
        SymbolKind::Tls => Some("tls_object"),
        _ => None,
    };
    if symbol.is_global() {
        writeln!(out, "\t.{} {name}", if symbol.is_weak() { "weak" } else { "globl" })?;
    }
    match symbol.elf_symbol().st_visibility() {
        elf::STV_HIDDEN => writeln!(out, "\t.hidden {name}")?,
        elf::STV_PROTECTED => writeln!(out, "\t.protected {name}")?,
        _ => {}
    }
    if let Some(kind) = kind {
        writeln!(out, "\t.type {name}, @{kind}")?;
    }
    if symbol.is_common() {
        let align = symbol.elf_symbol().st_value.get(LittleEndian);
        writeln!(out, "\t.comm {name}, {}, {align}", symbol.size())?;
    } else if !symbol.is_undefined() {
        writeln!(out, "\t.size {name}, {}", symbol.size())?;
    }
    Ok(())
}

fn write_section(out: &mut String, elf: &Elf, section: &Section) -> Result {
    let header = section.elf_section_header();
    let kind = match header.sh_type.get(LittleEndian) {
        elf::SHT_PROGBITS => "progbits",
        elf::SHT_NOBITS => "nobits",
        elf::SHT_NOTE => "note",
        elf::SHT_INIT_ARRAY => "init_array",
        elf::SHT_FINI_ARRAY => "fini_array",
        elf::SHT_X86_64_UNWIND => "unwind",
        // The assembler makes its own tables of symbols, names and relocations.
        _ => return Ok(()),
    };
    let is_set = |flag: u32| header.sh_flags.get(LittleEndian) & u64::from(flag) != 0;
    let flags: String =
        SECTION_FLAGS.iter().filter(|flag| is_set(flag.0)).map(|flag| flag.1).collect();
    let name = quoted(section.name_bytes().unwrap_or_default());
    let start = format!(".Lsection{}", section.index().0);
    writeln!(out, "\n\t.section {name}, \"{flags}\", @{kind}")?;
    writeln!(out, "\t.balign {}\n{start}:", section.align().max(1))?;

    let is_label = |symbol: &Symbol| {
        symbol.section_index() == Some(section.index()) && symbol.kind() != SymbolKind::Section
    };
    let mut labels: Vec<_> = elf.symbols().filter(is_label).collect();
    labels.sort_by_key(Symbol::address);
    let data = section.data().unwrap_or_default();
    let mut written = 0;
    for label in labels {
        write_bytes(out, data, written..label.address() as usize)?;
        writeln!(out, "{}:", quoted(label.name_bytes().unwrap_or_default()))?;
        written = label.address() as usize;
    }
    write_bytes(out, data, written..section.size() as usize)?;

    for (offset, relocation) in section.relocations() {
        if let RelocationFlags::Elf { r_type } = relocation.flags()
            && let RelocationTarget::Symbol(target) = relocation.target()
            && let Ok(target) = elf.symbol_by_index(target)
        {
            let target = match (target.kind(), target.section_index()) {
                (SymbolKind::Section, Some(index)) => format!(".Lsection{}", index.0),
                _ => quoted(target.name_bytes().unwrap_or_default()),
            };
            let (kind, addend) = (relocation_name(r_type), relocation.addend());
            writeln!(out, "\t.reloc {start}+{offset}, R_X86_64_{kind}, {target}{addend:+}")?;
        }
    }
    Ok(())
}

fn write_bytes(out: &mut String, data: &[u8], range: std::ops::Range<usize>) -> Result {
    match data.get(range.clone()) {
        _ if range.is_empty() => Ok(()),
        Some(bytes) => bytes
            .chunks(BYTES_PER_LINE)
            .try_for_each(|line| writeln!(out, "\t.ascii \"{}\"", escaped(line))),
        None => writeln!(out, "\t.zero {}", range.len()),
    }
}

fn escaped(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b' '..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().map(escape).collect()
}

fn quoted(name: &[u8]) -> String {
    format!("\"{}\"", String::from_utf8_lossy(name).replace('\\', "\\\\").replace('"', "\\\""))
}

fn relocation_name(kind: u32) -> &'static str {
    match kind {
        elf::R_X86_64_64 => "64",
        elf::R_X86_64_32 => "32",
        elf::R_X86_64_PC32 => "PC32",
        elf::R_X86_64_PC64 => "PC64",
        elf::R_X86_64_PLT32 => "PLT32",
        elf::R_X86_64_GOTPCREL => "GOTPCREL",
        elf::R_X86_64_GOTPCRELX => "GOTPCRELX",
        elf::R_X86_64_REX_GOTPCRELX => "REX_GOTPCRELX",
        elf::R_X86_64_TLSGD => "TLSGD",
        elf::R_X86_64_GOTTPOFF => "GOTTPOFF",
        elf::R_X86_64_TPOFF32 => "TPOFF32",
        elf::R_X86_64_DTPOFF32 => "DTPOFF32",
        elf::R_X86_64_DTPOFF64 => "DTPOFF64",
        _ => unreachable!("the backend wrote relocation type {kind}, which -S cannot spell"),
    }
}
