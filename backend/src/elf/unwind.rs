//! `.eh_frame`, by which debuggers, profilers and `pthread_exit` walk the stack.

use super::{Object, Position, Relocatable};
use crate::Error;
use gimli::write::{
    CallFrameInstruction, CieId, CommonInformationEntry, EhFrame, FrameDescriptionEntry, FrameTable,
};
use gimli::{DwEhPe, Encoding, Format, X86_64};
use object::SectionKind;
use rustc_hash::FxHashMap;

pub struct Table {
    frames: FrameTable,
    at_entry: CieId,
}

impl Table {
    pub fn new() -> Table {
        let encoding = Encoding { format: Format::Dwarf32, version: 1, address_size: 8 };
        let mut at_entry = CommonInformationEntry::new(encoding, 1, -8, X86_64::RA);
        at_entry.fde_address_encoding = DwEhPe(gimli::DW_EH_PE_pcrel.0 | gimli::DW_EH_PE_sdata4.0);
        at_entry.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
        at_entry.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));
        let mut frames = FrameTable::default();
        Table { at_entry: frames.add_cie(at_entry), frames }
    }
}

impl Object {
    pub(super) fn describe_frame(
        &mut self,
        start: Position,
        size: usize,
        steps: &[(u32, CallFrameInstruction)],
    ) {
        let mut frame = FrameDescriptionEntry::new(self.anchor(start), size as u32);
        steps.iter().for_each(|(offset, step)| frame.add_instruction(*offset, step.clone()));
        self.unwind.frames.add_fde(self.unwind.at_entry, frame);
    }

    pub(super) fn add_unwind_section(&mut self) -> Result<(), Error> {
        let mut contents = EhFrame(Relocatable::default());
        self.unwind.frames.write_eh_frame(&mut contents)?;
        let section = self.section(".eh_frame", SectionKind::ReadOnlyData);
        let start = self.append(section, contents.0.bytes(), 8);
        self.relocate_written(start, &contents.0, &FxHashMap::default());
        Ok(())
    }
}
