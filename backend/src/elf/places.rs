//! Builds the place table that `usher_abi::places` lays out: a place for every call, and for every
//! `Op::Place`. Equal strings and equal places are written once.

use super::{Position, Unit};
use crate::lower::Source;
use crate::reference::Reference;
use object::{SectionKind, elf};
use rustc_hash::FxHashMap;
use std::mem::offset_of;
use usher_abi::places as layout;
use usher_ir::{Definition, FuncId, Function, Loc, Module, Note, Op, Span, Value};

/// Where the record of each `Op::Place` lies.
pub type Places = FxHashMap<(FuncId, Value), Position>;

/// From the start of the table. Nothing refers to the header, so 0 stands for nothing.
type Offset = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Record {
    function: Offset,
    span: Span,
    inlined_at: Offset,
    label: Offset,
    remark: Offset,
}

struct Table<'a> {
    module: &'a Module,
    bytes: Vec<u8>,
    strings: FxHashMap<&'a str, Offset>,
    records: FxHashMap<Record, Offset>,
}

impl Unit<'_> {
    pub(super) fn place_table(&mut self) -> Places {
        let module = self.module;
        let symbols = module.symbols.iter_enumerated();
        let symbols = symbols.filter(|(_, data)| matches!(data.definition, Definition::PlaceTable));
        let symbols: Vec<_> = symbols.map(|(symbol, _)| symbol).collect();
        let fixups = self.codes.iter_enumerated().flat_map(|(id, code)| {
            code.fixups.iter().filter_map(move |fixup| match fixup.reference {
                Reference::Place(value) => Some((id, value)),
                _ => None,
            })
        });
        let wanted: Vec<_> = fixups.collect();
        if symbols.is_empty() && wanted.is_empty() {
            return Places::default();
        }

        let mut table = Table::new(module);
        let entries = table.list_functions(module.functions.len());
        for ((function, code), &entry) in module.functions.iter().zip(self.codes).zip(&entries) {
            table.set(entry + offset_of!(layout::Function, size), code.bytes.len() as u32);
            table.list_calls(entry, function, &code.calls);
        }
        let record = |&(id, value)| table.source(&module.functions[id], Some(Source::Inst(value)));
        let records: Vec<_> = wanted.iter().map(record).collect();

        let section = self.object.section(".rodata.usher_places", SectionKind::ReadOnlyData);
        let start = self.object.append(section, &table.bytes, align_of::<layout::Table>() as u32);
        for (id, entry) in module.functions.indices().zip(entries) {
            let field = start.plus((entry + offset_of!(layout::Function, code)) as u64);
            self.object.relocate_to(field, elf::R_X86_64_PC32, self.start_of(id), 0);
        }
        for symbol in symbols {
            self.define(symbol, start, table.bytes.len() as u64, elf::STT_OBJECT);
        }
        wanted.into_iter().zip(records.into_iter().map(|at| start.plus(at.into()))).collect()
    }
}

impl<'a> Table<'a> {
    fn new(module: &'a Module) -> Table<'a> {
        let bytes = vec![0; size_of::<layout::Table>()];
        Table { module, bytes, strings: FxHashMap::default(), records: FxHashMap::default() }
    }

    /// Gives the offset of each function's entry, which is still to be filled in.
    fn list_functions(&mut self, count: usize) -> Vec<usize> {
        let first = self.reserve::<layout::Function>(count);
        self.set(offset_of!(layout::Table, function_count), count as u32);
        self.link(offset_of!(layout::Table, functions), first as Offset);
        (0..count).map(|index| first + index * size_of::<layout::Function>()).collect()
    }

    fn list_calls(
        &mut self,
        entry: usize,
        function: &'a Function,
        calls: &[(u32, Option<Source>)],
    ) {
        let first = self.reserve::<layout::Call>(calls.len());
        self.set(entry + offset_of!(layout::Function, call_count), calls.len() as u32);
        self.link(entry + offset_of!(layout::Function, calls), first as Offset);
        for (index, &(return_offset, source)) in calls.iter().enumerate() {
            let call = first + index * size_of::<layout::Call>();
            let place = self.source(function, source);
            self.set(call + offset_of!(layout::Call, return_offset), return_offset);
            self.link(call + offset_of!(layout::Call, place), place);
        }
    }

    /// A call with no source belongs to the function's entry.
    fn source(&mut self, function: &'a Function, source: Option<Source>) -> Offset {
        let loc = source.map_or(function.span.into(), |source| source.loc(function));
        let note = source.and_then(|source| match source {
            Source::Inst(value) => match function.op(value) {
                Op::Call(call) => call.note.as_deref(),
                Op::Place(note) => Some(&**note),
                _ => None,
            },
            Source::Terminator(_) => None,
        });
        self.place(function, loc, note)
    }

    fn place(&mut self, function: &'a Function, loc: Loc, note: Option<&'a Note>) -> Offset {
        let (mut label, mut remark) = (0, 0);
        if let Some(note) = note {
            label = self.string(&note.label);
            for next in note.remarks.iter().rev() {
                let (function, label) = (self.string(&next.function), self.string(&next.label));
                remark =
                    self.record(Record { function, span: next.span, inlined_at: 0, label, remark });
            }
        }
        let frame = &function.frames[loc.frame];
        let inlined_at = frame.inlined_at.map_or(0, |caller| self.place(function, caller, None));
        let function = self.string(&frame.function);
        self.record(Record { function, span: loc.span, inlined_at, label, remark })
    }

    fn record(&mut self, record: Record) -> Offset {
        if let Some(&known) = self.records.get(&record) {
            return known;
        }
        let (module, span) = (self.module, record.span);
        let file = module.files.get(span.file).filter(|_| span.line != 0);
        let file = self.string(file.map_or("", |file| &file.path));
        let text = self.string(module.source_line(span).unwrap_or_default());
        let at = self.reserve::<layout::Place>(1);
        self.link(at + offset_of!(layout::Place, function), record.function);
        self.link(at + offset_of!(layout::Place, file), file);
        self.link(at + offset_of!(layout::Place, text), text);
        self.set(at + offset_of!(layout::Place, line), span.line);
        self.set(at + offset_of!(layout::Place, column), span.column);
        self.set(at + offset_of!(layout::Place, length), span.length);
        self.link(at + offset_of!(layout::Place, inlined_at), record.inlined_at);
        self.link(at + offset_of!(layout::Place, label), record.label);
        self.link(at + offset_of!(layout::Place, remark), record.remark);
        self.records.insert(record, at as Offset);
        at as Offset
    }

    fn string(&mut self, text: &'a str) -> Offset {
        if text.is_empty() {
            return 0;
        }
        *self.strings.entry(text).or_insert_with(|| {
            let at = self.bytes.len();
            self.bytes.extend(text.bytes().chain([0]));
            at as Offset
        })
    }

    fn reserve<T>(&mut self, count: usize) -> usize {
        let at = self.bytes.len().next_multiple_of(align_of::<T>());
        self.bytes.resize(at + count * size_of::<T>(), 0);
        at
    }

    fn set(&mut self, field: usize, value: u32) {
        self.bytes[field..field + 4].copy_from_slice(&value.to_le_bytes());
    }

    fn link(&mut self, field: usize, target: Offset) {
        if target != 0 {
            self.set(field, target.wrapping_sub(field as u32));
        }
    }
}
