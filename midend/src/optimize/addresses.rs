//! Gives each load and store its own `Field`, directly before it and with all constant steps
//! summed. A shared one would hold a register where the offset fits in the instruction.
//!
//! The shadow of an address operand means nothing: the check that stands before it is the use.

use super::location::sum_fields;
use usher_ir::{Builder, Function, Op};

pub fn localize_addresses(function: &mut Function) {
    for block in function.blocks.indices() {
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            if let Op::Load { address, .. } | Op::Store { address, .. } = *function.op(inst) {
                let (base, total) = sum_fields(function, address);
                let loc = function.insts[inst].loc;
                let own = Builder::new(function, block, loc).field(base, total);
                if let Op::Load { address, .. } | Op::Store { address, .. } =
                    &mut function.insts[inst].op
                {
                    *address = own;
                }
            }
            function.blocks[block].insts.push(inst);
        }
    }
}
