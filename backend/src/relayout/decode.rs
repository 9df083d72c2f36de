//! Cuts Cranelift's code into pieces. A jump table follows the jump that uses it, and the constants
//! follow all else. Afterwards each jump and table entry is known to lead to an instruction.

use super::{Kind, Piece, piece_at};
use crate::code::Code;
use iced_x86::{Code as Opcode, Decoder, DecoderOptions, Instruction, OpKind};
use std::collections::BTreeSet;
use std::ops::Range;

pub fn decode(code: &Code) -> Option<Vec<Piece>> {
    let (bytes, size) = (&code.bytes[..], code.bytes.len() as u32);
    let fixups: BTreeSet<u32> = code.fixups.iter().map(|fixup| fixup.offset).collect();
    let mut decoder = Decoder::new(64, bytes, DecoderOptions::NONE);
    let mut pieces = Vec::new();
    // What the instructions so far refer to, and is still to come.
    let mut data = BTreeSet::from([size]);
    let mut at = 0;
    // Zeros align the constants.
    while bytes.get(at as usize..*data.first()? as usize)?.iter().any(|&byte| byte != 0) {
        decoder.set_position(at as usize).ok()?;
        decoder.set_ip(at.into());
        let instruction = Some(decoder.decode()).filter(|it| !it.is_invalid())?;
        let old = at..instruction.next_ip32();
        let kind = match fixups.range(old.clone()).next() {
            Some(_) => Kind::Plain,
            None => kind_of(&instruction, &decoder, &bytes[at as usize..])?,
        };
        if let Kind::Relative { target, .. } = kind {
            data.insert(target);
        }
        at = old.end;
        pieces.push(piece(old, instruction, kind));
        if instruction.code() == Opcode::Jmp_rm64 && data.remove(&at) {
            let table = table(code, at)?;
            at = table.old.end;
            pieces.push(table);
        }
    }
    let constants = *data.first()?..*data.last().filter(|&&last| last == size)?;
    if !constants.is_empty() {
        pieces.push(piece(constants, Instruction::new(), Kind::Constants));
    }
    jumps_are_whole(&pieces).then_some(pieces)
}

fn piece(old: Range<u32>, instruction: Instruction, kind: Kind) -> Piece {
    Piece { old, instruction, kind, is_loop_head: false }
}

fn kind_of(instruction: &Instruction, decoder: &Decoder, bytes: &[u8]) -> Option<Kind> {
    if instruction.is_ip_rel_memory_operand() {
        let field = decoder.get_constant_offsets(instruction).displacement_offset();
        return Some(Kind::Relative { field, target: instruction.ip_rel_memory_address() as u32 });
    }
    if instruction.op0_kind() != OpKind::NearBranch64 {
        return Some(Kind::Plain);
    }
    let condition = match *bytes {
        [0xe9 | 0xeb, ..] => None,
        [opcode @ 0x70..=0x7f, ..] | [0x0f, opcode @ 0x80..=0x8f, ..] => Some(opcode & 0xf),
        _ => return None,
    };
    Some(Kind::Jump { condition, target: instruction.near_branch64() as u32 })
}

/// A table ends its block, and Cranelift ends a run of source there.
fn table(code: &Code, start: u32) -> Option<Piece> {
    let (run, _) = code.sources.get(code.sources.partition_point(|(run, _)| run.end <= start))?;
    let (entries, rest) = code.bytes[start as usize..run.end as usize].as_chunks();
    let targets = entries.iter().map(|&entry| start.wrapping_add(u32::from_le_bytes(entry)));
    (run.start < start && rest.is_empty())
        .then(|| piece(start..run.end, Instruction::new(), Kind::Table(targets.collect())))
}

fn jumps_are_whole(pieces: &[Piece]) -> bool {
    let is_instruction = |&target: &u32| {
        let piece = &pieces[piece_at(pieces, target)];
        piece.old.start == target && piece.opcode() != Opcode::INVALID
    };
    pieces.iter().all(|piece| match &piece.kind {
        Kind::Jump { target, .. } => is_instruction(target),
        Kind::Table(targets) => targets.iter().all(is_instruction),
        _ => true,
    })
}
