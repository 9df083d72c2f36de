//! Puts a copy of a function's body in place of a call to it. Every check stays where it was, and
//! each copied location gets a frame that leads back to the call.

use super::Shadows;
use index_vec::{IndexVec, index_vec};
use usher_ir::{
    Area, Block, BlockData, Frame, FrameData, Function, Inlining, Loc, Op, Param, Slot, Terminator,
    UnaryOp, Value,
};

/// Whether the body means the same inside `caller`.
pub fn can_splice(caller: &Function, callee: &Function, shadows: Shadows) -> bool {
    let (outer, inner) = (caller.attributes, callee.attributes);
    let same_rules =
        outer.exempt == inner.exempt && outer.unchecked_params == inner.unchecked_params;
    let is_forced = inner.inlining == Inlining::Always;
    let needs_own_frame = |value| match callee.op(value) {
        Op::Call(call) => call.returns_twice,
        Op::VaStart(_) | Op::Alloc { area: Area::Stack, .. } => true,
        Op::FrameAddress | Op::ReturnAddress => !is_forced,
        _ => false,
    };
    inner.inlining != Inlining::Never
        && (same_rules || shadows == Shadows::Ignored)
        && !callee.placed().any(needs_own_frame)
}

/// Inlines the call at `position` in `block`. Earlier positions in the block stay valid. The call's
/// value becomes a φ of the returned values, in a block that may be unreachable.
pub fn splice(
    caller: &mut Function,
    block: Block,
    position: usize,
    callee: &Function,
    shadows: Shadows,
) {
    let tail = caller.split_block(block, position + 1);
    let result = caller.blocks[block].insts.pop().expect("the call ends the block");
    let site = caller.insts[result].loc;
    let Op::Call(mut call) = std::mem::replace(&mut caller.insts[result].op, Op::Undef) else {
        unreachable!("only a call is inlined")
    };
    // A program that goes on after a failed check passes the value on as defined.
    let recovers = shadows == Shadows::Recovering;
    if recovers && !callee.attributes.unchecked_params {
        for (arg, param) in call.args.iter_mut().zip(&callee.signature.params) {
            if matches!(param, Param::Scalar(..)) {
                *arg = freeze(caller, block, *arg, site);
            }
        }
    }
    let entry = caller.blocks.next_idx();
    caller.blocks[block].terminator = Terminator::Jump(entry);
    caller.blocks[block].loc = site;
    copy_body(caller, callee, &call.args, site);

    let ty = caller.ty(result);
    let mut returned = Vec::new();
    for copy in (entry.index()..caller.blocks.len()).map(Block::new) {
        caller.blocks[copy].cold |= caller.blocks[block].cold;
        let Terminator::Return(value) = caller.blocks[copy].terminator else { continue };
        caller.blocks[copy].terminator = Terminator::Jump(tail);
        if ty != usher_ir::Type::Void {
            let mut value = value.unwrap_or_else(|| caller.constant(ty, 0));
            if recovers && !callee.attributes.unchecked_result {
                value = freeze(caller, copy, value, site);
            }
            returned.push((copy, value));
        }
    }
    if ty != usher_ir::Type::Void {
        caller.insts[result].op = Op::Phi(returned);
        caller.blocks[tail].insts.insert(0, result);
    }
}

fn freeze(function: &mut Function, block: Block, value: Value, loc: Loc) -> Value {
    let frozen = function.add_inst(Op::Unary(UnaryOp::Freeze, value), function.ty(value), loc);
    function.blocks[block].insts.push(frozen);
    frozen
}

/// Appends the callee's frames, slots and blocks to the caller's, in their order.
fn copy_body(caller: &mut Function, callee: &Function, args: &[Value], site: Loc) {
    let (first_frame, first_slot) = (caller.frames.len(), caller.slots.len());
    let first_block = caller.blocks.len();
    let new_loc = |loc: Loc| Loc { frame: Frame::new(first_frame + loc.frame.index()), ..loc };
    let new_slot = |slot: Slot| Slot::new(first_slot + slot.index());
    let new_block = |block: Block| Block::new(first_block + block.index());
    caller.frames.extend(callee.frames.iter().map(|frame| FrameData {
        function: frame.function.clone(),
        inlined_at: Some(frame.inlined_at.map_or(site, new_loc)),
    }));
    caller.slots.extend(callee.slots.iter().cloned());
    for variable in caller.slots.raw[first_slot..].iter_mut().flat_map(|slot| &mut slot.variable) {
        variable.parameter = None;
    }

    let mut copies: IndexVec<Value, Option<Value>> = index_vec![None; callee.insts.len()];
    for value in callee.placed() {
        let inst = &callee.insts[value];
        let mut op = inst.op.clone();
        match &mut op {
            Op::Undefine(slot) => *slot = new_slot(*slot),
            Op::Phi(inputs) => inputs.iter_mut().for_each(|input| input.0 = new_block(input.0)),
            _ => {}
        }
        let copy = caller.add_inst(op, inst.ty, new_loc(inst.loc));
        caller.names.extend(callee.names.get(&value).map(|name| (copy, name.clone())));
        copies[value] = Some(copy);
    }
    callee.for_each_operand(|value| {
        copies[value].get_or_insert_with(|| match callee.op(value) {
            &Op::Param(index) => args[index as usize],
            &Op::Slot(slot) => caller.slot_address(new_slot(slot)),
            op => caller.float(op.clone(), callee.ty(value)),
        });
    });
    let new_value = |value: Value| copies[value].expect("every operand was copied");
    for block in &callee.blocks {
        let insts: Vec<Value> = block.insts.iter().copied().map(new_value).collect();
        for &copy in &insts {
            caller.insts[copy].op.map_operands(new_value);
        }
        let mut terminator = block.terminator.clone();
        terminator.map_operand(new_value);
        terminator.map_successors(new_block);
        caller.blocks.push(BlockData { insts, terminator, loc: new_loc(block.loc), ..*block });
    }
}
