//! Makes a `PreserveAll` call cost no register at all.
//!
//! Even in a cold block, arguments that must be in `%rdi` and `%rsi` drive hot values out of those
//! registers and into memory. So lowering stores the arguments in a slot and emits a call that has
//! none. Here that call becomes a jump to the end of the function, where a few instructions borrow
//! the registers, make the real call, and jump back.

use crate::code::{Code, Fixup};
use crate::reference::{Named, Reference};
use crate::relayout::LINKAGE;
use gimli::write::CallFrameInstruction::CfaOffset;

/// The machine's numbers for `%rdi`, `%rsi`, `%rdx`, `%rcx`, `%r8` and `%r9`.
const ARGUMENT_REGISTERS: [u8; 6] = [7, 6, 2, 1, 8, 9];
pub const SLOT_SIZE: u32 = 8 * ARGUMENT_REGISTERS.len() as u32;

const JUMP: u8 = 0xe9;

pub struct Detour {
    pub callee: Named,
    /// Each is a small constant, or `None` if it is in its word of the slot.
    pub arguments: Vec<Option<u32>>,
}

/// `slot` is the distance of the arguments from the frame pointer.
pub fn add_detours(code: &mut Code, detours: &[Detour], slot: i32) {
    let (mut fixups, mut calls) = (Vec::new(), Vec::new());
    let mut old_calls = std::mem::take(&mut code.calls).into_iter();
    for fixup in std::mem::take(&mut code.fixups) {
        let Reference::Detour(index) = fixup.reference else {
            code.fixups.push(fixup);
            continue;
        };
        let (detour, resume) = (&detours[index as usize], fixup.offset + 4);
        let source = loop {
            match old_calls.next().expect("Cranelift lists every call, in order") {
                (end, source) if end == resume => break source,
                other => code.calls.push(other),
            }
        };
        let start = code.bytes.len() as u32;
        code.bytes[resume as usize - 5..resume as usize].copy_from_slice(&jump(resume, start));
        let returned = append(code, detour, slot, resume);
        let reference = Reference::CallThroughGot(detour.callee);
        fixups.push(Fixup { offset: returned - 4, reference, addend: -4 });
        calls.push((returned, source));
        code.sources.extend(source.map(|source| (start..code.bytes.len() as u32, source)));
    }
    code.fixups.extend(fixups);
    code.calls.extend(old_calls.chain(calls));
}

/// Gives the call's return address.
fn append(code: &mut Code, detour: &Detour, slot: i32, resume: u32) -> u32 {
    const PUSH: u8 = 0x50;
    const POP: u8 = 0x58;
    const MOV_CONSTANT: u8 = 0xb8;
    let Code { bytes, unwind, frame_size, has_frame_pointer, .. } = code;
    let with_register = |bytes: &mut Vec<u8>, opcode: u8, register: u8| {
        bytes.extend((register >= 8).then_some(0x41).into_iter().chain([opcode | register & 7]));
    };
    let mut note_depth = |bytes: &[u8], words: usize| {
        let step = CfaOffset(*frame_size + LINKAGE + 8 * words as i32);
        unwind.extend((!*has_frame_pointer).then_some((bytes.len() as u32, step)));
    };
    // An even number of pushes keeps the stack aligned.
    let borrowed = &ARGUMENT_REGISTERS[..detour.arguments.len().next_multiple_of(2)];
    for (depth, &register) in borrowed.iter().enumerate() {
        with_register(bytes, PUSH, register);
        note_depth(bytes, depth + 1);
    }
    let slot = *frame_size + slot + 8 * borrowed.len() as i32;
    for ((argument, &register), word) in detour.arguments.iter().zip(borrowed).zip(0..) {
        if let Some(constant) = argument {
            with_register(bytes, MOV_CONSTANT, register);
            bytes.extend(constant.to_le_bytes());
        } else {
            // mov offset(%rsp), register
            bytes.extend([0x48 | (register >> 3) << 2, 0x8b, 0x84 | (register & 7) << 3, 0x24]);
            bytes.extend((slot + 8 * word).to_le_bytes());
        }
    }
    // call *callee@GOTPCREL(%rip)
    bytes.extend([0xff, 0x15, 0, 0, 0, 0]);
    let returned = bytes.len() as u32;
    for (depth, &register) in borrowed.iter().enumerate().rev() {
        with_register(bytes, POP, register);
        note_depth(bytes, depth);
    }
    bytes.extend(jump(bytes.len() as u32 + 5, resume));
    returned
}

/// The jump that ends at `end`.
fn jump(end: u32, target: u32) -> [u8; 5] {
    let [a, b, c, d] = target.wrapping_sub(end).to_le_bytes();
    [JUMP, a, b, c, d]
}
