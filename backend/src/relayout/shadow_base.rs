//! The second half of `crate::shadow_base`: `%rbp` gets the distance to shadow memory in place of
//! the frame's address, and each marked instruction adds it to its operand.
//!
//! The frame has one size from the prologue to each return, so `%rsp` can serve for all else.

use super::{Kind, Piece, piece_at};
use crate::code::Code;
use crate::shadow_base::Mark;
use gimli::X86_64;
use gimli::write::CallFrameInstruction::{Cfa, CfaOffset, CfaRegister};
use iced_x86::{Code as Opcode, Decoder, DecoderOptions, Instruction, Mnemonic, OpKind, Register};

/// The return address and the caller's `%rbp`.
pub const LINKAGE: i32 = 16;
const RSP: u8 = 4;
const RBP: u8 = 5;
/// In a ModRM byte it says that an SIB byte follows, and in that byte that there is no index.
const ESCAPE: u8 = 4;

/// Gives `None` for an instruction of an unknown shape, and the code is then of no use.
pub fn apply(pieces: &mut [Piece], code: &mut Code, marks: &[(u32, Mark)]) -> Option<()> {
    let frame = code.frame_size;
    code.has_frame_pointer = false;
    let body = replace_prologue(pieces, code, frame)?;
    for index in body..pieces.len() {
        if names_frame_pointer(&pieces[index].instruction) {
            leave_frame_pointer(pieces, index, code, frame)?;
        }
    }
    code.unwind.sort_by_key(|&(offset, _)| offset);
    marks.iter().try_for_each(|&(offset, mark)| rewrite_access(pieces, &code.bytes, offset, mark))
}

fn rewrite_access(pieces: &mut [Piece], bytes: &[u8], offset: u32, mark: Mark) -> Option<()> {
    let (piece, later) = pieces.split_at_mut(piece_at(pieces, offset)).1.split_first_mut()?;
    let base = piece.instruction.memory_base();
    if piece.old.start != offset
        || !matches!(piece.kind, Kind::Plain)
        || !(Register::RAX..=Register::R15).contains(&base)
        || piece.instruction.memory_index() != Register::None
    {
        return None;
    }
    let base = base as u8 - Register::RAX as u8;
    let displacement = piece.instruction.memory_displacement32() as i32;
    piece.kind = Kind::Replaced(match mark {
        Mark::Access => with_operand(piece.bytes(bytes), base, RBP, displacement)?,
        Mark::Test(size) => {
            // The register allocator's moves leave the flags alone.
            let next = later.iter_mut().find(|piece| !is_move(piece.opcode().mnemonic()));
            next.filter(|next| next.opcode() == Opcode::Test_rm64_r64)?.kind =
                Kind::Replaced(Vec::new());
            test(size, base, displacement)
        }
    });
    Some(())
}

/// Gives the index of the first piece after `push %rbp; mov %rsp, %rbp`.
fn replace_prologue(pieces: &mut [Piece], code: &mut Code, frame: i32) -> Option<usize> {
    const LINK: usize = 1;
    let movabs = [&[0x48, 0xb8 | RBP][..], &usher_abi::SHADOW_OFFSET.to_le_bytes()].concat();
    let allocates = |piece: &Piece| moves_stack_pointer(&piece.instruction, Mnemonic::Sub);
    let allocation = if frame == 0 { LINK } else { pieces.iter().rposition(allocates)? };
    if pieces.get(LINK)?.instruction.op0_register() != Register::RBP {
        return None;
    }
    if allocation <= LINK + 1 {
        pieces[LINK].kind = Kind::Replaced(movabs);
        code.unwind.retain(|(_, step)| !matches!(step, CfaRegister(_)));
    } else {
        // A large frame is probed page by page, and only `%rbp` finds the caller meanwhile.
        let piece = &mut pieces[allocation];
        piece.kind = Kind::Replaced([piece.bytes(&code.bytes), &movabs].concat());
    }
    code.unwind.push((pieces[allocation].old.end, Cfa(X86_64::RSP, frame + LINKAGE)));
    Some(LINK + 1)
}

fn is_move(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    matches!(
        mnemonic,
        Mov | Movdqa | Movdqu | Movaps | Movups | Vmovdqa | Vmovdqu | Vmovaps | Vmovups
    )
}

fn moves_stack_pointer(instruction: &Instruction, how: Mnemonic) -> bool {
    instruction.mnemonic() == how && instruction.op0_register() == Register::RSP
}

fn names_frame_pointer(instruction: &Instruction) -> bool {
    let is_it = |operand| {
        instruction.op_kind(operand) == OpKind::Register
            && instruction.op_register(operand) == Register::RBP
    };
    instruction.memory_base() == Register::RBP || (0..instruction.op_count()).any(is_it)
}

fn leave_frame_pointer(
    pieces: &mut [Piece],
    index: usize,
    code: &mut Code,
    frame: i32,
) -> Option<()> {
    let (instruction, old) = (pieces[index].instruction, pieces[index].bytes(&code.bytes));
    let target = instruction.op0_register();
    pieces[index].kind = Kind::Replaced(match instruction.mnemonic() {
        _ if instruction.memory_base() == Register::RBP => {
            let displacement = (instruction.memory_displacement32() as i32).checked_add(frame)?;
            let is_plain = instruction.memory_index() == Register::None;
            with_operand(old, RSP, ESCAPE, displacement).filter(|_| is_plain)?
        }
        // An epilogue is `add $frame, %rsp; mov %rbp, %rsp; pop %rbp; ret`.
        Mnemonic::Mov if target == Register::RSP => {
            let [release, _, pop, ret] = pieces.get(index - 1..index + 3)? else { return None };
            if frame != 0 && !moves_stack_pointer(&release.instruction, Mnemonic::Add) {
                return None;
            }
            code.unwind.extend([
                (release.old.end, CfaOffset(LINKAGE)),
                (pop.old.end, CfaOffset(LINKAGE / 2)),
                (ret.old.end, CfaOffset(frame + LINKAGE)),
            ]);
            Vec::new()
        }
        Mnemonic::Pop => return Some(()),
        Mnemonic::Mov if (Register::RAX..=Register::R15).contains(&target) => {
            let target = target as u8 - Register::RAX as u8;
            // lea frame(%rsp), target
            [&[0x48 | (target >> 3) << 2, 0x8d], &operand(target, RSP, ESCAPE, frame)[..]].concat()
        }
        _ => return None,
    });
    Some(())
}

/// The same instruction with another memory operand. The prefixes stay, so `base` has to be in the
/// same half of the registers as the old one.
fn with_operand(old: &[u8], base: u8, index: u8, displacement: i32) -> Option<Vec<u8>> {
    let mut decoder = Decoder::new(64, old, DecoderOptions::NONE);
    let instruction = decoder.decode();
    let constants = decoder.get_constant_offsets(&instruction);
    let end = if constants.has_immediate() { constants.immediate_offset() } else { old.len() };
    let has_sib = matches!(instruction.memory_base(), Register::RSP | Register::R12);
    let start = end.checked_sub(constants.displacement_size() + usize::from(has_sib) + 1)?;
    Some(
        [&old[..start], &operand(old[start] >> 3, base, index, displacement), &old[end..]].concat(),
    )
}

/// ModRM, SIB and displacement. Only the low three bits of each register's number are in them.
fn operand(register: u8, base: u8, index: u8, displacement: i32) -> Vec<u8> {
    let (mode, length) = match displacement {
        0 if base & 7 != RBP => (0, 0),
        -128..=127 => (1, 1),
        _ => (2, 4),
    };
    let head = [mode << 6 | (register & 7) << 3 | ESCAPE, index << 3 | base & 7];
    [&head, &displacement.to_le_bytes()[..length]].concat()
}

/// Compares shadow bytes with zero. The distance's own low byte is zero, and a comparison with a
/// register fuses with its branch, where one with a constant does not.
fn test(bytes: u8, base: u8, displacement: i32) -> Vec<u8> {
    const _: () = assert!(usher_abi::SHADOW_OFFSET as u8 == 0);
    const CMP: u8 = 7;
    let rex = 0x40 | base >> 3;
    let optional_rex: &[u8] = if base < 8 { &[] } else { &[rex] };
    let with = |register| operand(register, base, RBP, displacement);
    match bytes {
        1 => [&[rex, 0x38], &with(RBP)[..]].concat(),
        2 => [&[0x66], optional_rex, &[0x83], &with(CMP), &[0]].concat(),
        4 => [optional_rex, &[0x83], &with(CMP), &[0]].concat(),
        _ => [&[rex | 8, 0x83], &with(CMP)[..], &[0]].concat(),
    }
}
