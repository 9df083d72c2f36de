//! Promotes slots to SSA values. A slot qualifies when it is only loaded and stored, directly and
//! with one type. Afterwards it has no loads, and each `Undefine` of it is an `Undef`.

use super::edit::{self, Insertions, Replacements};
use super::ssa;
use index_vec::{IndexVec, index_vec};
use usher_ir::{Access, Block, Function, Loc, Op, Slot, Type, UnaryOp, Value};

#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Untouched,
    Scalar(Type),
    Memory,
}

/// With `keep_variables`, the stores to source variables stay too, for a debugger to see.
/// Every block must be reachable.
pub fn promote_slots(function: &mut Function, keep_variables: bool) {
    let usage = classify(function);
    if usage.iter().all(|&usage| usage == Usage::Memory) {
        return;
    }
    // A variable's first entry is an unplaced instruction, by which loads name it.
    let mut variables: Vec<Vec<Value>> = Vec::new();
    let mut slots = Vec::new();
    let mut variable_of: IndexVec<Slot, Option<usize>> = index_vec![None; usage.len()];
    for (slot, &usage) in usage.iter_enumerated() {
        if let Usage::Scalar(ty) = usage {
            variable_of[slot] = Some(variables.len());
            variables.push(vec![function.add_inst(Op::Undef, ty, Loc::default())]);
            slots.push(slot);
        }
    }
    edit::retain(function, |function, value| match *function.op(value) {
        Op::Check { value, .. } => {
            slot_of(function, value).is_none_or(|s| usage[s] == Usage::Memory)
        }
        Op::Undefine(slot) => usage[slot] != Usage::Untouched,
        _ => true,
    });

    let mut copies = Vec::new();
    let mut insertions = Insertions::default();
    for value in function.placed().collect::<Vec<_>>() {
        let Some(slot) = accessed_slot(function, value) else { continue };
        let Some(variable) = variable_of[slot] else { continue };
        let name = variables[variable][0];
        let (ty, loc) = (function.ty(name), function.insts[value].loc);
        let (mut at, op) = match *function.op(value) {
            Op::Load { .. } => (value, Op::Unary(UnaryOp::Copy, name)),
            Op::Store { value: stored, .. } => (value, Op::Unary(UnaryOp::Copy, stored)),
            _ => (value, Op::Undef),
        };
        let is_store = matches!(function.op(value), Op::Store { .. });
        if is_store && keep_variables && function.slots[slot].variable.is_some() {
            at = function.add_inst(Op::Undef, ty, loc);
            insertions.after(value, at);
        }
        if is_store || op == Op::Undef {
            variables[variable].push(at);
        }
        let is_variable = keep_variables && function.names.contains_key(&at);
        copies.extend((op != Op::Undef && !is_variable).then_some(at));
        (function.insts[at].op, function.insts[at].ty) = (op, ty);
    }
    insertions.apply(function);

    let phis = ssa::repair(function, &variables);
    let mut replacements = Replacements::default();
    for copy in copies {
        if let Op::Unary(_, source) = *function.op(copy) {
            replacements.insert(copy, source);
        }
    }
    let definitions = variables.iter().enumerate().flat_map(|(variable, definitions)| {
        definitions[1..].iter().map(move |&definition| (definition, variable))
    });
    for (definition, variable) in phis.into_iter().chain(definitions) {
        name_after(function, replacements.resolve(definition), slots[variable]);
    }
    replacements.apply(function);
}

fn name_after(function: &mut Function, value: Value, slot: Slot) {
    let op = function.op(value);
    if let Some(variable) = &function.slots[slot].variable
        && (!op.is_floating() || matches!(op, Op::Param(_)))
    {
        function.names.entry(value).or_insert_with(|| variable.name.clone());
    }
}

fn slot_of(function: &Function, address: Value) -> Option<Slot> {
    match *function.op(address) {
        Op::Slot(slot) => Some(slot),
        _ => None,
    }
}

fn accessed_slot(function: &Function, value: Value) -> Option<Slot> {
    match *function.op(value) {
        Op::Load { address, .. } | Op::Store { address, .. } => slot_of(function, address),
        Op::Undefine(slot) => Some(slot),
        _ => None,
    }
}

fn classify(function: &Function) -> IndexVec<Slot, Usage> {
    let mut usage = index_vec![Usage::Untouched; function.slots.len()];
    let mut note = |operand: Value, as_type: Option<Type>| {
        let Some(slot) = slot_of(function, operand) else { return };
        let fitting = as_type.filter(|ty| u64::from(ty.bytes()) <= function.slots[slot].size);
        usage[slot] = match (usage[slot], fitting) {
            (Usage::Untouched, Some(ty)) => Usage::Scalar(ty),
            (Usage::Scalar(known), Some(ty)) if known == ty => Usage::Scalar(ty),
            _ => Usage::Memory,
        };
    };
    for block in &function.blocks {
        for &inst in &block.insts {
            match *function.op(inst) {
                Op::Load { address, access: Access::PLAIN } => {
                    note(address, Some(function.ty(inst)))
                }
                Op::Store { address, value, access: Access::PLAIN } => {
                    note(address, Some(function.ty(value)));
                    note(value, None);
                }
                Op::Check { .. } => {}
                ref op => op.for_each_operand(|operand| note(operand, None)),
            }
        }
        block.terminator.operand().inspect(|&operand| note(operand, None));
    }
    for value in after_returns_twice(function) {
        if let Some(slot) = accessed_slot(function, value)
            && !matches!(function.op(value), Op::Load { .. })
        {
            usage[slot] = Usage::Memory;
        }
    }
    usage
}

/// The instructions that can run after a call of `setjmp`. What they store must be seen when it
/// returns again, along an edge that SSA form does not know.
fn after_returns_twice(function: &Function) -> Vec<Value> {
    let mut after = Vec::new();
    let mut work: Vec<Block> = Vec::new();
    for block in &function.blocks {
        let returns_twice = |&v: &Value| matches!(function.op(v), Op::Call(c) if c.returns_twice);
        if let Some(position) = block.insts.iter().position(returns_twice) {
            after.extend(&block.insts[position..]);
            work.extend(block.terminator.successors());
        }
    }
    let mut seen: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    while let Some(block) = work.pop() {
        if !std::mem::replace(&mut seen[block], true) {
            after.extend(&function.blocks[block].insts);
            work.extend(function.blocks[block].terminator.successors());
        }
    }
    after
}
