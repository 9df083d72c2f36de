//! Removes what cannot matter from a function: blocks that are never reached, and instructions
//! that lead to no effect, dead cycles of φs among them.

use super::edit;
use index_vec::{IndexVec, index_vec};
use usher_ir::{Block, Function, Op, Slot, Value};

/// Also drops each φ input whose edge is gone, so a pass that removes edges can leave that to
/// this. The blocks that stay keep their order, and are numbered anew.
pub fn remove_unreachable_blocks(function: &mut Function) {
    let mut reached: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    let mut edges = Vec::new();
    let mut work = vec![Function::ENTRY];
    reached[Function::ENTRY] = true;
    while let Some(block) = work.pop() {
        for next in function.blocks[block].terminator.successors() {
            if function.phis(next).next().is_some() {
                edges.push((next, block));
            }
            if !std::mem::replace(&mut reached[next], true) {
                work.push(next);
            }
        }
    }
    let numbers: IndexVec<Block, Block> = renumbering(&reached);
    edges.sort_unstable();
    let mut leads_to: IndexVec<Block, Option<Block>> = index_vec![None; reached.len()];
    for incoming in edges.chunk_by(|a, b| a.0 == b.0) {
        let block = incoming[0].0;
        for &(_, from) in incoming {
            leads_to[from] = Some(block);
        }
        for &value in &function.blocks[block].insts {
            let Op::Phi(inputs) = &mut function.insts[value].op else { break };
            inputs.retain(|input| leads_to[input.0] == Some(block));
            inputs.iter_mut().for_each(|input| input.0 = numbers[input.0]);
        }
    }
    if reached.iter().any(|&reached| !reached) {
        keep_marked(&mut function.blocks, &reached);
        for block in &mut function.blocks {
            block.terminator.map_successors(|target| numbers[target]);
        }
    }
}

pub fn remove_dead_instructions(function: &mut Function) {
    remove_dead_instructions_but(function, Vec::new());
}

/// Keeps the values of `work` too.
pub fn remove_dead_instructions_but(function: &mut Function, mut work: Vec<Value>) {
    let mut live: IndexVec<Value, bool> = index_vec![false; function.insts.len()];
    work.extend(function.placed().filter(|&value| function.op(value).has_effect()));
    work.extend(function.blocks.iter().filter_map(|block| block.terminator.operand()));
    while let Some(value) = work.pop() {
        if !std::mem::replace(&mut live[value], true) {
            function.op(value).for_each_operand(|operand| work.push(operand));
        }
    }
    edit::retain(function, |_, value| live[value]);
}

/// Frees the values and slots that nothing names, and numbers the rest anew in the same order.
/// With `keep_variables`, the slots of source variables stay.
pub fn compact(function: &mut Function, keep_variables: bool) {
    let mut values: IndexVec<Value, bool> =
        function.insts.iter().map(|inst| matches!(inst.op, Op::Param(_))).collect();
    function.placed().for_each(|value| values[value] = true);
    function.for_each_operand(|value| values[value] = true);
    let numbers: IndexVec<Value, Value> = renumbering(&values);
    function.map_operands(|value| numbers[value]);
    for value in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        *value = numbers[*value];
    }
    keep_marked(&mut function.insts, &values);
    function.insts.shrink_to_fit();
    let names = std::mem::take(&mut function.names).into_iter();
    function.names =
        names.filter(|named| values[named.0]).map(|(value, name)| (numbers[value], name)).collect();

    let mut slots: IndexVec<Slot, bool> =
        function.slots.iter().map(|slot| keep_variables && slot.variable.is_some()).collect();
    for inst in &function.insts {
        if let Op::Slot(slot) | Op::Undefine(slot) = inst.op {
            slots[slot] = true;
        }
    }
    let numbers: IndexVec<Slot, Slot> = renumbering(&slots);
    for inst in &mut function.insts {
        if let Op::Slot(slot) | Op::Undefine(slot) = &mut inst.op {
            *slot = numbers[*slot];
        }
    }
    keep_marked(&mut function.slots, &slots);
    function.forget_floating();
}

/// The index that each marked item has once the others are gone.
pub fn renumbering<I: index_vec::Idx>(marked: &IndexVec<I, bool>) -> IndexVec<I, I> {
    let mut next = 0;
    let number = |&marked: &bool| {
        next += usize::from(marked);
        I::from_usize(next - usize::from(marked))
    };
    marked.iter().map(number).collect()
}

pub fn keep_marked<I: index_vec::Idx, T>(items: &mut IndexVec<I, T>, marked: &IndexVec<I, bool>) {
    let mut marks = marked.iter();
    items.retain(|_| marks.next() == Some(&true));
}
