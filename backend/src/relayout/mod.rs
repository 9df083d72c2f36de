//! Lays out a function's machine code again: with short jumps, with the heads of small loops
//! aligned, and with no bounds check on a jump table whose default is unreachable.
//!
//! `decode` cuts the bytes into pieces, `improve` marks what is to change, and `assemble` joins the
//! pieces. Every offset that the [`Code`] holds then names the same instruction as before.

mod assemble;
mod decode;
mod improve;
mod shadow_base;
#[cfg(test)]
mod tests;

use crate::code::Code;
use crate::shadow_base::Mark;
use assemble::Layout;
pub use shadow_base::LINKAGE;
use std::ops::Range;

/// An instruction, a jump table, or all of the function's constants.
struct Piece {
    /// Where it lies in Cranelift's code. Every target is an offset in that code too.
    old: Range<u32>,
    /// `INVALID` for data.
    instruction: iced_x86::Instruction,
    kind: Kind,
    is_loop_head: bool,
}

enum Kind {
    /// Means the same at any address, or has a fixup.
    Plain,
    Replaced(Vec<u8>),
    /// `condition` is the low half of a conditional jump's opcode.
    Jump {
        condition: Option<u8>,
        target: u32,
    },
    /// The four bytes at `field` in the instruction hold the distance from its end to `target`.
    Relative {
        field: usize,
        target: u32,
    },
    /// Holds the distance from its own start to each target. The last is the default.
    Table(Vec<u32>),
    Constants,
}

impl Piece {
    fn opcode(&self) -> iced_x86::Code {
        self.instruction.code()
    }

    fn bytes<'a>(&self, old_bytes: &'a [u8]) -> &'a [u8] {
        &old_bytes[self.old.start as usize..self.old.end as usize]
    }
}

/// The index of the piece that holds this byte of the old code.
fn piece_at(pieces: &[Piece], offset: u32) -> usize {
    pieces.partition_point(|piece| piece.old.start <= offset) - 1
}

/// `unreachable` has the offsets, in order, of instructions that no valid program gets to.
/// Gives `None` if the code has an unknown shape. It is then right as it stands, unless it has marks.
pub fn relayout(code: &mut Code, unreachable: &[u32], marks: &[(u32, Mark)]) -> Option<()> {
    let mut pieces = decode::decode(code)?;
    match marks {
        [] => improve::describe_epilogues(&pieces, code),
        _ => shadow_base::apply(&mut pieces, code, marks)?,
    }
    improve::drop_clamps(&mut pieces, &code.bytes, unreachable);
    improve::mark_loop_heads(&mut pieces);
    let layout = Layout::new(&pieces, code.align);
    code.bytes = layout.assemble(&code.bytes);
    code.fixups.iter_mut().for_each(|fixup| fixup.offset = layout.start(fixup.offset));
    code.calls.iter_mut().for_each(|(end, _)| *end = layout.end(*end));
    code.unwind.iter_mut().for_each(|(end, _)| *end = layout.end(*end));
    code.sources.retain_mut(|(run, _)| {
        *run = layout.start(run.start)..layout.end(run.end);
        run.start < run.end
    });
    Some(())
}
