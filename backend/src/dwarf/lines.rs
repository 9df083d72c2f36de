//! The line table: a row wherever the source line changes.

use super::{Describer, ENCODING, string_bytes};
use crate::code::Code;
use crate::lower::Source;
use gimli::LineEncoding;
use gimli::write::{self, LineProgram, LineString};
use rustc_hash::FxHashSet;
use usher_ir::{FileId, Function, Op, Span};

pub fn new_program(directory: &str, source: &str) -> LineProgram {
    let [directory, source] =
        [directory, source].map(|text| LineString::String(string_bytes(text)));
    LineProgram::new(ENCODING, LineEncoding::default(), directory, None, source, None)
}

/// The offset from which each parameter can be read in its slot. A breakpoint on the function's
/// name stops there.
fn prologue_end(function: &Function, code: &Code) -> u32 {
    let mut filled = FxHashSet::default();
    let mut end = 0;
    for (run, source) in &code.sources {
        if let Source::Inst(inst) = *source
            && let Op::Store { address: to, value: from, .. } | Op::Copy { to, from, .. } =
                *function.op(inst)
            && let (&Op::Slot(slot), Op::Param(_)) = (function.op(to), function.op(from))
            && function.slots[slot].variable.as_ref().is_some_and(|it| it.parameter.is_some())
            && (filled.insert(slot) || run.start == end)
        {
            end = run.end;
        }
    }
    end
}

impl Describer<'_> {
    pub(super) fn file(&mut self, file: FileId) -> write::FileId {
        let program = &mut self.dwarf.unit.line_program;
        *self.files.entry(file).or_insert_with(|| {
            let path = self.module.files.get(file).map_or("", |file| &file.path);
            let directory = program.default_directory();
            program.add_file(LineString::String(string_bytes(path)), directory, None)
        })
    }

    pub(super) fn describe_lines(&mut self, function: &Function, code: &Code) {
        let start = self.address(function.symbol);
        self.dwarf.unit.line_program.begin_sequence(Some(start));
        self.add_row(0, function.span, false);
        let prologue_end = prologue_end(function, code);
        let mut previous = None;
        for (run, source) in code.sources.iter().filter(|(run, _)| run.start >= prologue_end) {
            let span = source.loc(function).span;
            let line = Some((span.file, span.line));
            let is_entry = previous.is_none() && span == function.span;
            if span.line != 0 && line != previous && !is_entry {
                self.add_row(run.start, span, previous.is_none());
                previous = line;
            }
        }
        self.dwarf.unit.line_program.end_sequence(code.bytes.len() as u64);
    }

    fn add_row(&mut self, offset: u32, span: Span, ends_prologue: bool) {
        let file = self.file(span.file);
        let program = &mut self.dwarf.unit.line_program;
        let row = program.row();
        (row.address_offset, row.prologue_end) = (offset.into(), ends_prologue);
        (row.file, row.line, row.column) = (file, span.line.into(), span.column.into());
        program.generate_row();
    }
}
