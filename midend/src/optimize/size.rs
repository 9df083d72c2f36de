//! Estimates of code size, in machine instructions, for the passes that copy code. Checks are
//! free, so that a sanitized program gets the shape of the plain one.

use usher_ir::{Block, CastOp, Function, Op, Terminator, UnaryOp, Value};

pub fn of_instruction(function: &Function, value: Value) -> usize {
    match function.op(value) {
        Op::Check { .. } | Op::Phi(_) | Op::Undef | Op::Undefine(_) | Op::Field { .. } => 0,
        Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, _) | Op::Cast(CastOp::Trunc, _) => 0,
        Op::Call(call) => 3 + call.args.len(),
        Op::Copy { .. } | Op::Fill { .. } => 3,
        _ => 1,
    }
}

/// Without the block's terminator.
pub fn of_instructions(function: &Function, block: Block) -> usize {
    function.blocks[block].insts.iter().map(|&value| of_instruction(function, value)).sum()
}

pub fn of_block(function: &Function, block: Block) -> usize {
    let terminator = match &function.blocks[block].terminator {
        Terminator::Branch { .. } => 1,
        Terminator::Switch { cases, .. } => 2 + cases.len(),
        _ => 0,
    };
    terminator + of_instructions(function, block)
}

pub fn of_function(function: &Function) -> usize {
    function.blocks.indices().map(|block| of_block(function, block)).sum()
}

/// The bytes of its slots.
pub fn of_frame(function: &Function) -> u64 {
    function.slots.iter().fold(0, |sum, slot| sum.saturating_add(slot.size))
}
