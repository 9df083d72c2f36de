//! Cuts each copy of a small struct, to or from a variable, into copies of its words. The graph has
//! one node for all that a copy moves, which would mix the members.

use crate::optimize::location::root;
use usher_ir::{Function, Op, Type, Value};

const LARGEST: u64 = 128;
const WIDEST_WORD: u64 = 8;

pub fn split(function: &mut Function) {
    for block in function.blocks.indices() {
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let (&Op::Copy { to, from, access, .. }, Some((size, word))) =
                (function.op(inst), sizes(function, inst))
            else {
                insts.push(inst);
                continue;
            };
            let loc = function.insts[inst].loc;
            for offset in (0..size as i64).step_by(word as usize) {
                let field = |base| Op::Field { base, offset };
                let [to, from] = [to, from].map(|it| function.add_inst(field(it), Type::PTR, loc));
                let size = function.constant(Type::I64, word.into());
                let copy = function.add_inst(Op::Copy { to, from, size, access }, Type::Void, loc);
                insts.extend([to, from, copy]);
            }
        }
        function.blocks[block].insts = insts;
    }
}

/// The size of a copy that is worth cutting, and that of its words.
fn sizes(function: &Function, inst: Value) -> Option<(u64, u64)> {
    let Op::Copy { to, from, size, .. } = *function.op(inst) else { return None };
    let (size, roots) =
        (function.as_constant(size)? as u64, [to, from].map(|it| root(function, it)));
    let alignment = roots.iter().find_map(|&root| match *function.op(root) {
        Op::Slot(slot) => Some(function.slots[slot].align),
        _ => None,
    });
    let word = WIDEST_WORD.min(alignment?.into()).max(1);
    let is_worth = roots[0] != roots[1] && (word + 1..=LARGEST).contains(&size) && size % word == 0;
    is_worth.then_some((size, word))
}
