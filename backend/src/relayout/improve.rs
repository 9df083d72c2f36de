//! Chooses the instructions to drop and those to align, and completes the unwind steps.

use super::{Kind, LINKAGE, Piece, piece_at};
use crate::code::Code;
use gimli::X86_64;
use gimli::write::CallFrameInstruction::Cfa;
use iced_x86::{Code as Opcode, Mnemonic, Register};

/// `lea`, `movslq`, `add` and `jmp` stand directly before a table.
const DISPATCH_LENGTH: usize = 4;
/// In bytes. One more fetch in each round matters little to a larger loop.
const MAX_ALIGNED_LOOP: u32 = 512;

/// Cranelift clamps a table's index with `cmp size, index; cmovb index, size`, so that any other
/// value selects the default. Where there is no other value, a `mov` does.
pub fn drop_clamps(pieces: &mut [Piece], bytes: &[u8], unreachable: &[u32]) {
    for index in 0..pieces.len() {
        if let Kind::Table(targets) = &pieces[index].kind
            && targets.last().is_some_and(|default| unreachable.binary_search(default).is_ok())
            && let Some(dispatch) = index.checked_sub(DISPATCH_LENGTH)
            && let Some(select) = last_before_moves(&pieces[..dispatch], Mnemonic::Cmovb)
            && let Some(compare) = last_before_moves(&pieces[..select], Mnemonic::Cmp)
            && let [rex @ .., 0x0f, 0x42, registers @ 0xc0..=0xff] = pieces[select].bytes(bytes)
        {
            pieces[select].kind = Kind::Replaced([rex, &[0x8b, *registers]].concat());
            pieces[compare].kind = Kind::Replaced(Vec::new());
        }
    }
}

/// The register allocator may have put moves after the instruction.
fn last_before_moves(pieces: &[Piece], wanted: Mnemonic) -> Option<usize> {
    let last = pieces.iter().rposition(|piece| piece.instruction.mnemonic() != Mnemonic::Mov)?;
    (pieces[last].instruction.mnemonic() == wanted).then_some(last)
}

pub fn mark_loop_heads(pieces: &mut [Piece]) {
    for last in 0..pieces.len() {
        if let Kind::Jump { target, .. } = pieces[last].kind
            && pieces[last].old.start.checked_sub(target).is_some_and(|it| it <= MAX_ALIGNED_LOOP)
        {
            let head = piece_at(pieces, target);
            pieces[head].is_loop_head |= first_leads_to_last(&pieces[head..=last]);
        }
    }
}

/// Tells a loop from cold code, which also jumps back but is entered from further up.
fn first_leads_to_last(pieces: &[Piece]) -> bool {
    let span = pieces[0].old.start..pieces[pieces.len() - 1].old.end;
    let mut reached = vec![false; pieces.len() + 1];
    reached[0] = true;
    for (index, piece) in pieces.iter().enumerate() {
        if !reached[index] {
            continue;
        }
        let (targets, goes_on) = match &piece.kind {
            Kind::Jump { condition, target } => (std::slice::from_ref(target), condition.is_some()),
            Kind::Table(targets) => (&targets[..], false),
            _ => (&[][..], !matches!(piece.opcode(), Opcode::Retnq | Opcode::Ud2)),
        };
        reached[index + 1] |= goes_on;
        for &target in targets.iter().filter(|target| span.contains(target)) {
            reached[piece_at(pieces, target)] = true;
        }
    }
    reached[pieces.len() - 1]
}

/// Cranelift's unwind steps would follow the caller's `%rbp` at a `ret`, and that may be no address.
pub fn describe_epilogues(pieces: &[Piece], code: &mut Code) {
    for [pop, ret] in pieces.array_windows() {
        if pop.instruction.op0_register() == Register::RBP && ret.opcode() == Opcode::Retnq {
            code.unwind.push((pop.old.end, Cfa(X86_64::RSP, LINKAGE / 2)));
            code.unwind.push((ret.old.end, Cfa(X86_64::RBP, LINKAGE)));
        }
    }
}
