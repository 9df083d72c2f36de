//! Finds allocation wrappers: small functions that return what they allocate.
//!
//! The analysis reads a wrapper afresh for each call, so that each call has its own heap object.
//! That is sound for any function, and this is only a guess at where it pays.

use super::libc::summary_of;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use usher_abi::libc::Effect;
use usher_ir::{Area, FuncId, Function, Module, Op, Terminator, UnaryOp, Value};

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
            _ if is_allocation(module, function, value, wrappers) => return true,
            op if (op.is_arithmetic() || matches!(op, Op::Phi(_))) && seen.insert(value) => {
                op.for_each_operand(|operand| results.push(operand));
            }
            _ => {}
        }
    }
    false
}

pub fn is_allocation(
    module: &Module,
    function: &Function,
    value: Value,
    wrappers: &IndexVec<FuncId, bool>,
) -> bool {
    let allocates = |effect: &Effect| matches!(effect, Effect::Allocates { .. });
    match function.op(value) {
        Op::Alloc { area, .. } => *area == Area::Heap,
        Op::Call(call) => function.as_symbol(call.callee).is_some_and(|callee| {
            module.function_of(callee).is_some_and(|callee| wrappers[callee])
                || summary_of(module, callee).is_some_and(|it| it.effects.iter().any(allocates))
        }),
        _ => false,
    }
}

/// The wrappers that return null or an object that is new, and that keep no other way to reach
/// anything that they or their callees allocate for the call. Such a call is as good as `malloc`.
pub fn find_fresh(module: &Module, wrappers: &IndexVec<FuncId, bool>) -> IndexVec<FuncId, bool> {
    let mut fresh = index_vec![false; module.functions.len()];
    for _ in 0..MAX_DEPTH {
        fresh = (module.functions.iter_enumerated())
            .map(|(id, function)| wrappers[id] && returns_fresh(module, function, wrappers, &fresh))
            .collect();
    }
    fresh
}

fn returns_fresh(
    module: &Module,
    function: &Function,
    wrappers: &IndexVec<FuncId, bool>,
    fresh: &IndexVec<FuncId, bool>,
) -> bool {
    let mut new: FxHashSet<Value> = function
        .placed()
        .filter(|&value| is_allocation(module, function, value, wrappers))
        .collect();
    if !new.iter().all(|&value| is_allocation(module, function, value, fresh)) {
        return false;
    }
    let is_choice =
        |value: &Value| matches!(function.op(*value), Op::Phi(_) | Op::Unary(UnaryOp::Copy, _));
    let operands = |value: Value| {
        let mut operands = Vec::new();
        function.op(value).for_each_operand(|operand| operands.push(operand));
        operands
    };
    while let Some(choice) = function
        .placed()
        .filter(is_choice)
        .find(|value| !new.contains(value) && operands(*value).iter().any(|it| new.contains(it)))
    {
        new.insert(choice);
    }
    let is_new = |value: &Value| new.contains(value) || function.as_constant(*value) == Some(0);
    let keeps_them_new = |value: Value| match function.op(value) {
        Op::Check { .. } | Op::Compare(..) => true,
        _ if is_choice(&value) && new.contains(&value) => operands(value).iter().all(is_new),
        _ => !operands(value).iter().any(|operand| new.contains(operand)),
    };
    let returns =
        function.blocks.iter().filter(|block| matches!(block.terminator, Terminator::Return(_)));
    function.placed().all(keeps_them_new)
        && returns.filter_map(|block| block.terminator.operand()).all(|result| is_new(&result))
}
