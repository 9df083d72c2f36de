//! Marks the blocks that seldom run: those that call a cold function or must end in a call that
//! does not return, and those that are reached only through cold ones.

use super::Context;
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Op, Terminator, Value};

pub fn mark_cold_blocks(function: &mut Function, context: &Context) {
    let cfg = Cfg::new(function);
    let calls_cold = |&inst: &Value| {
        let Op::Call(call) = function.op(inst) else { return false };
        let callee = function.as_symbol(call.callee).and_then(|s| context.module.function_of(s));
        callee.is_some_and(|callee| context.module.functions[callee].attributes.cold)
    };
    let mut is_doomed: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        is_doomed[block] = !matches!(data.terminator, Terminator::Return(_))
            && cfg.successors[block].iter().all(|&next| is_doomed[next])
            || data.insts.iter().any(calls_cold);
    }
    // Where every path is doomed, as in a `main` that ends in `exit`, none is the rare one.
    let has_choice = !is_doomed[Function::ENTRY];
    let mut work = vec![Function::ENTRY];
    let mut is_warm: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    while let Some(block) = work.pop() {
        if !std::mem::replace(&mut is_warm[block], true) {
            let is_cold = |next: Block| function.blocks[next].cold || has_choice && is_doomed[next];
            work.extend(cfg.successors[block].iter().filter(|&&next| !is_cold(next)));
        }
    }
    for (block, is_warm) in function.blocks.iter_mut().zip(is_warm) {
        block.cold = !is_warm;
    }
}
