//! Finds allocation wrappers: small functions that return what they allocate.
//!
//! The analysis reads a wrapper afresh for each call, so that each call has its own heap object.
//! That is sound for any function, and this is only a guess at where it pays.

use super::libc::summary_of;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use usher_abi::libc::Effect;
use usher_ir::{Area, FuncId, Function, Module, Op, Terminator, Value};

const MAX_INSTRUCTIONS: usize = 120;
/// How deep wrappers of wrappers are followed.
pub const MAX_DEPTH: usize = 3;

pub fn find(module: &Module) -> IndexVec<FuncId, bool> {
    let mut wrappers = index_vec![false; module.functions.len()];
    for _ in 0..MAX_DEPTH {
        wrappers = (module.functions.iter())
            .map(|function| returns_allocation(module, function, &wrappers))
            .collect();
    }
    wrappers
}

fn returns_allocation(
    module: &Module,
    function: &Function,
    wrappers: &IndexVec<FuncId, bool>,
) -> bool {
    if function.placed().nth(MAX_INSTRUCTIONS).is_some() || function.signature.fixed.is_some() {
        return false;
    }
    let mut results: Vec<Value> = (function.blocks.iter())
        .filter(|block| matches!(block.terminator, Terminator::Return(_)))
        .filter_map(|block| block.terminator.operand())
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(value) = results.pop() {
        match function.op(value) {
            Op::Alloc { area: Area::Heap, .. } => return true,
            Op::Call(call) => {
                let Some(callee) = function.as_symbol(call.callee) else { continue };
                let allocates = |effect: &Effect| matches!(effect, Effect::Allocates { .. });
                if module.function_of(callee).is_some_and(|callee| wrappers[callee])
                    || summary_of(module, callee).is_some_and(|it| it.effects.iter().any(allocates))
                {
                    return true;
                }
            }
            op if (op.is_arithmetic() || matches!(op, Op::Phi(_))) && seen.insert(value) => {
                op.for_each_operand(|operand| results.push(operand));
            }
            _ => {}
        }
    }
    false
}
