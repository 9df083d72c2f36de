//! Lays out functions and the stubs that they call, and turns their references into relocations.

use super::places::Places;
use super::{Position, Unit};
use crate::Options;
use crate::code::Code;
use crate::reference::Reference;
use crate::stubs::Stub;
use object::write::SymbolId;
use object::{SectionKind, elf};
use usher_ir::{FuncId, Function, SymbolData};

const STUB_ALIGN: u32 = 16;

pub fn alignment(about: &SymbolData, function: &Function, code: &Code, options: &Options) -> u32 {
    let preferred = if options.optimize && !function.attributes.cold { 32 } else { 16 };
    about.align.max(code.align).max(preferred)
}

impl Unit<'_> {
    /// Places the functions that name their own section, and describes the frames of all.
    pub(super) fn place_functions(&mut self, options: &Options) {
        for (id, code) in self.codes.iter_enumerated() {
            let function = &self.module.functions[id];
            let about = &self.module.symbols[function.symbol];
            if let Some(name) = &about.section {
                let section = self.object.section(name, SectionKind::Text);
                let align = alignment(about, function, code, options);
                let at = self.object.append(section, &code.bytes, align);
                self.define(function.symbol, at, code.bytes.len() as u64, elf::STT_FUNC);
            }
            self.object.describe_frame(self.start_of(id), code.bytes.len(), &code.unwind);
        }
    }

    pub(super) fn start_of(&self, function: FuncId) -> Position {
        self.positions[self.module.functions[function].symbol].expect("functions are placed first")
    }

    pub(super) fn relocate_functions(&mut self, places: &Places) {
        for (function, code) in self.codes.iter_enumerated() {
            for fixup in &code.fixups {
                let at = self.start_of(function).plus(fixup.offset.into());
                if let Reference::Place(value) = fixup.reference {
                    let record = places[&(function, value)];
                    self.object.relocate_to(at, elf::R_X86_64_PC32, record, fixup.addend);
                } else {
                    let (r_type, symbol) = self.resolve(fixup.reference);
                    self.object.relocate(at, r_type, symbol, fixup.addend);
                }
            }
        }
    }

    fn resolve(&mut self, reference: Reference) -> (u32, SymbolId) {
        match reference {
            Reference::Call(callee) => (elf::R_X86_64_PLT32, self.named_id(callee)),
            Reference::CallThroughGot(callee) => (elf::R_X86_64_GOTPCRELX, self.named_id(callee)),
            Reference::Stub(stub) => (elf::R_X86_64_PC32, self.stub(stub)),
            Reference::Near(symbol) => (elf::R_X86_64_PC32, self.id(symbol)),
            Reference::Got(named) => (elf::R_X86_64_REX_GOTPCRELX, self.named_id(named)),
            Reference::ThreadOffset(symbol) => (elf::R_X86_64_GOTTPOFF, self.id(symbol)),
            Reference::ThreadIndex(symbol) => (elf::R_X86_64_TLSGD, self.id(symbol)),
            Reference::Place(_)
            | Reference::Detour(_)
            | Reference::ThreadPointer
            | Reference::ShadowOffset => {
                unreachable!("{reference:?} names no symbol")
            }
        }
    }

    fn stub(&mut self, stub: Stub) -> SymbolId {
        if let Some(&id) = self.stubs.get(&stub) {
            return id;
        }
        let bytes = stub.code();
        let size = bytes.len() as u64;
        let section = self.object.section(".text", SectionKind::Text);
        let at = self.object.append(section, &bytes, STUB_ALIGN);
        let name = match stub {
            Stub::Variadic { callee, vectors } => {
                let callee = self.named_id(callee);
                self.object.relocate(at.plus(size - 4), elf::R_X86_64_PLT32, callee, -4);
                let name = self.object.file.symbol(callee).name().unwrap_or_default();
                format!("{name}.variadic{vectors}")
            }
            Stub::VariadicIndirect { offset, vectors } => {
                format!("indirect.{offset}.variadic{vectors}")
            }
            Stub::X87(operation) => format!("x87.{operation:?}"),
        };
        self.object.describe_frame(at, bytes.len(), &[]);
        let id = self.object.local_function(&name, at, size);
        self.stubs.insert(stub, id);
        id
    }
}
