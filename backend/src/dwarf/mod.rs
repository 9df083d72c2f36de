//! Describes a compiled module to debuggers, as one compilation unit of DWARF 4: lines, functions,
//! inlined calls, types, globals, and the locals that have slots.

mod functions;
mod lines;
mod types;
mod variables;

use crate::Error;
use crate::code::Code;
use crate::elf::Relocatable;
use gimli::write::{
    self, Address, AttributeValue, DwarfUnit, Range, RangeList, Sections, UnitEntryId,
};
use gimli::{DwAt, Encoding, Format};
use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashMap;
use usher_ir::{DebugTypeId, FileId, FuncId, Module, Name, Span, Symbol};

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

struct Describer<'a> {
    module: &'a Module,
    /// `None` for what has no bytes in this object.
    addresses: &'a IndexVec<Symbol, Option<Address>>,
    dwarf: DwarfUnit,
    files: FxHashMap<FileId, write::FileId>,
    types: FxHashMap<DebugTypeId, UnitEntryId>,
    /// Types that have an entry, which is still to be filled in.
    pending_types: Vec<DebugTypeId>,
    /// The entries to which a function's inlined copies refer.
    origins: FxHashMap<Name, UnitEntryId>,
}

pub fn describe(
    module: &Module,
    codes: &IndexSlice<FuncId, [Code]>,
    addresses: &IndexVec<Symbol, Option<Address>>,
    directory: &str,
) -> Result<Sections<Relocatable>, Error> {
    let mut describer = Describer {
        module,
        addresses,
        dwarf: DwarfUnit::new(ENCODING),
        files: FxHashMap::default(),
        types: FxHashMap::default(),
        pending_types: Vec::new(),
        origins: FxHashMap::default(),
    };
    describer.describe_unit(codes, directory);
    let statics = variables::statics_by_function(module);
    describer.describe_globals(&statics);
    for (id, code) in codes.iter_enumerated() {
        describer.describe_lines(&module.functions[id], code);
        describer.describe_function(id, code, statics.get(&Some(id)).map_or(&[], |list| list));
    }
    describer.describe_pending_types();
    let mut sections = Sections::new(Relocatable::default());
    describer.dwarf.write(&mut sections)?;
    Ok(sections)
}

fn plus(address: Address, bytes: u32) -> Address {
    match address {
        Address::Symbol { symbol, addend } => {
            Address::Symbol { symbol, addend: addend + i64::from(bytes) }
        }
        Address::Constant(start) => Address::Constant(start + u64::from(bytes)),
    }
}

/// DWARF ends a string with a zero byte, and a list of files with an empty name.
fn string_bytes(text: &str) -> Vec<u8> {
    if text.is_empty() { b".".into() } else { text.replace('\0', "?").into() }
}

impl Describer<'_> {
    fn describe_unit(&mut self, codes: &IndexSlice<FuncId, [Code]>, directory: &str) {
        let module = self.module;
        let source = module.files.first().map_or("", |file| &file.path);
        self.dwarf.unit.line_program = lines::new_program(directory, source);
        let unit = self.dwarf.unit.root();
        self.set_string(unit, gimli::DW_AT_producer, concat!("usher ", env!("CARGO_PKG_VERSION")));
        self.set(unit, gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C11));
        self.set_string(unit, gimli::DW_AT_name, source);
        self.set_string(unit, gimli::DW_AT_comp_dir, directory);
        self.set(unit, gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        let extents =
            module.functions.iter().zip(codes).map(|(function, code)| Range::StartLength {
                begin: self.address(function.symbol),
                length: code.bytes.len() as u64,
            });
        self.set_ranges(unit, extents.collect());
    }

    fn address(&self, function: Symbol) -> Address {
        self.addresses[function].expect("every function is in the object")
    }

    fn set(&mut self, entry: UnitEntryId, name: DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(name, value);
    }

    fn set_number(&mut self, entry: UnitEntryId, name: DwAt, value: impl Into<u64>) {
        self.set(entry, name, AttributeValue::Udata(value.into()));
    }

    fn set_flag(&mut self, entry: UnitEntryId, name: DwAt, holds: bool) {
        if holds {
            self.set(entry, name, AttributeValue::FlagPresent);
        }
    }

    fn set_string(&mut self, entry: UnitEntryId, name: DwAt, text: &str) {
        let string = self.dwarf.strings.add(string_bytes(text));
        self.set(entry, name, AttributeValue::StringRef(string));
    }

    fn set_ranges(&mut self, entry: UnitEntryId, ranges: Vec<Range>) {
        let list = self.dwarf.unit.ranges.add(RangeList(ranges));
        self.set(entry, gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
    }

    fn set_position(&mut self, entry: UnitEntryId, [file, line]: [DwAt; 2], span: Span) {
        if span.line != 0 {
            let index = self.file(span.file);
            self.set(entry, file, AttributeValue::FileIndex(Some(index)));
            self.set_number(entry, line, span.line);
        }
    }

    fn set_declaration(&mut self, entry: UnitEntryId, name: &str, span: Span) {
        self.set_string(entry, gimli::DW_AT_name, name);
        self.set_position(entry, [gimli::DW_AT_decl_file, gimli::DW_AT_decl_line], span);
    }
}
