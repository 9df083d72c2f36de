//! Lets a block copy out of a buffer read from where the buffer was just filled. The first copy is
//! then often dead. Copies move shadows unchanged, so this keeps the verdict.

use usher_ir::{Access, Function, Op, Value};

pub fn forward_copies(function: &mut Function) {
    for block in &function.blocks {
        // The last copy into a slot, if nothing has written memory since.
        let mut filled: Option<(Value, Value, Value)> = None;
        for &inst in &block.insts {
            match function.insts[inst].op {
                Op::Copy { to, from, size, access: Access::PLAIN } => {
                    let source =
                        filled.filter(|&(buffer, _, bytes)| (buffer, bytes) == (from, size));
                    // A copy of the whole slot cannot have overlapped its source in part.
                    let is_whole = matches!(function.insts[to].op, Op::Slot(slot)
                        if function.insts[size].op == Op::Const(function.slots[slot].size.into()));
                    let from = source.map_or(from, |(_, source, _)| source);
                    filled = is_whole.then_some((to, from, size));
                    function.insts[inst].op = Op::Copy { to, from, size, access: Access::PLAIN };
                }
                Op::Check { .. } => {}
                ref op if op.has_effect() => filled = None,
                _ => {}
            }
        }
    }
}
