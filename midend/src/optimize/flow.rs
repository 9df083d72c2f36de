//! Simplifies control flow. Afterwards every block is reached, no branch has a constant condition
//! or one target, no φ has one value, and no block is the only successor of its only predecessor.
//!
//! The shadow of a terminator's operand means nothing: the check that stands before it is the use.

use super::dead_code::remove_unreachable_blocks;
use super::edit::{self, Replacements, phi_input, phi_inputs};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Builder, Condition, Function, Terminator};

pub fn simplify_flow(function: &mut Function) {
    fold_terminators(function);
    loop {
        remove_unreachable_blocks(function);
        remove_trivial_phis(function);
        let merged = merge_blocks(function);
        let bypassed = bypass_empty_blocks(function);
        if !fold_terminators(function) {
            if merged || bypassed {
                remove_unreachable_blocks(function);
            }
            break;
        }
    }
}

fn fold_terminators(function: &mut Function) -> bool {
    let mut changed = false;
    for block in function.blocks.indices() {
        if let Some(target) = only_target(function, block) {
            function.blocks[block].terminator = Terminator::Jump(target);
            changed = true;
        } else {
            shorten_switch(function, block);
        }
    }
    changed
}

/// The one block to which a branch or a switch can really lead.
fn only_target(function: &Function, block: Block) -> Option<Block> {
    let terminator = &function.blocks[block].terminator;
    if let Some(bits) = function.as_constant(terminator.operand()?) {
        return edit::taken_edge(terminator, bits);
    }
    let mut possible = terminator.successors().filter(|&target| {
        let target = &function.blocks[target];
        !target.insts.is_empty() || target.terminator != Terminator::Unreachable
    });
    let first = possible.next().or_else(|| terminator.successors().next())?;
    possible.all(|other| other == first).then_some(first)
}

/// Drops the cases that do what the default does, and makes a branch of a switch with one value.
fn shorten_switch(function: &mut Function, block: Block) {
    let data = &mut function.blocks[block];
    let &mut Terminator::Switch { value, ref mut cases, default } = &mut data.terminator else {
        return;
    };
    cases.retain(|case| case.target != default);
    if let [case] = cases[..]
        && case.low == case.high
    {
        let loc = data.loc;
        let mut builder = Builder::new(function, block, loc);
        let wanted = builder.constant(builder.function.ty(value), case.low);
        let condition = builder.compare(Condition::Eq, value, wanted);
        builder.terminate(Terminator::Branch { condition, then: case.target, otherwise: default });
    }
}

/// Replaces each φ that can only be one other value.
pub fn remove_trivial_phis(function: &mut Function) {
    let mut phis: Vec<_> = function.blocks.indices().flat_map(|b| function.phis(b)).collect();
    let mut replacements = Replacements::default();
    loop {
        let before = phis.len();
        phis.retain(|&phi| {
            let inputs = phi_inputs(function, phi).iter();
            let mut others =
                inputs.map(|input| replacements.resolve(input.1)).filter(|&v| v != phi);
            let Some(first) = others.next() else { return true };
            let differ = others.any(|other| other != first);
            if !differ {
                replacements.insert(phi, first);
            }
            differ
        });
        if phis.len() == before {
            break;
        }
        // Blocks are in no particular order, and a chain falls in one sweep along it.
        phis.reverse();
    }
    replacements.apply(function);
}

fn merge_blocks(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = false;
    for &block in &cfg.order {
        while let Terminator::Jump(next) = function.blocks[block].terminator
            && cfg.predecessors[next].len() == 1
        {
            let tail = &mut function.blocks[next];
            let (insts, loc) = (std::mem::take(&mut tail.insts), tail.loc);
            let terminator = std::mem::replace(&mut tail.terminator, Terminator::Unreachable);
            for &successor in &cfg.successors[next] {
                function.rename_predecessor(successor, next, block);
            }
            let head = &mut function.blocks[block];
            head.insts.extend(insts);
            (head.terminator, head.loc) = (terminator, loc);
            changed = true;
        }
    }
    changed
}

/// Leads edges past the blocks that only jump, unless such a block marks its edge as cold.
fn bypass_empty_blocks(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = false;
    // In postorder a block's target has had its turn, so its own predecessors are still right.
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        let Terminator::Jump(target) = data.terminator else { continue };
        if !data.insts.is_empty() || target == block {
            continue;
        }
        let marks_cold = data.cold && !function.blocks[target].cold;
        for &from in &cfg.predecessors[block] {
            let leads_to = |to| function.blocks[from].terminator.successors().any(|b| b == to);
            if marks_cold && !function.blocks[from].cold || !leads_to(block) {
                continue;
            }
            let agrees = |phi| phi_input(function, phi, from) == phi_input(function, phi, block);
            if !leads_to(target) {
                forget_stale_inputs(function, target, from);
                edit::add_predecessor(function, target, from, block);
            } else if !function.phis(target).all(agrees) {
                continue;
            }
            edit::redirect(function, from, block, target);
            changed = true;
        }
    }
    changed
}

/// An edge from `from` to `block` that was led elsewhere may have left inputs behind.
fn forget_stale_inputs(function: &mut Function, block: Block, from: Block) {
    for phi in function.phis(block).collect::<Vec<_>>() {
        edit::phi_inputs_mut(function, phi).retain(|input| input.0 != from);
    }
}
