//! Moves the long-lived variables of a very large function from φs to stack slots.
//!
//! They would be spilled anyway. But the register allocator gives up on joining live ranges that
//! have hundreds of pieces, so each φ would get its own spill slot, and each edge a copy for each
//! variable. A variable here is a *web*: φs that feed each other.

use super::edit::split_edges;
use super::liveness::Liveness;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Access, Block, Builder, Function, Op, SlotData, Terminator, Value};

/// A web has to be live into this many blocks.
const LEAST_EXTENT: usize = 500;
const LEAST_PHIS: usize = 4;

/// The address of the slot that holds each φ.
type Homes = FxHashMap<Value, Value>;

pub fn move_webs_to_slots(function: &mut Function) {
    if function.blocks.len() < LEAST_EXTENT || function.calls_returns_twice() {
        return;
    }
    let cfg = Cfg::new(function);
    let webs = find_webs(function, &cfg);
    let live_in = Liveness::of_uses(function, &cfg, uses(function, &cfg, &webs)).live_in;
    let mut extents: BTreeMap<Value, usize> = BTreeMap::new();
    live_in.iter().flatten().for_each(|phi| *extents.entry(webs[phi]).or_default() += 1);
    extents.retain(|_, extent| *extent >= LEAST_EXTENT);
    let mut new_slot = |web: Value| {
        let size = function.ty(web).bytes().next_power_of_two();
        let slot = function.slots.push(SlotData { size: size.into(), align: size, variable: None });
        (web, function.slot_address(slot))
    };
    let slots: Homes = extents.into_keys().map(&mut new_slot).collect();
    let homes: Homes =
        webs.iter().filter_map(|(&phi, web)| Some((phi, *slots.get(web)?))).collect();

    // A φ that is still needed when its slot takes the next one is loaded at once instead.
    let mut lasting = homes.clone();
    for &block in &cfg.order {
        let taken: FxHashSet<&Value> =
            function.phis(block).filter_map(|phi| homes.get(&phi)).collect();
        let outlived = live_in[block]
            .iter()
            .filter(|phi| homes.get(phi).is_some_and(|home| taken.contains(home)));
        outlived.for_each(|phi| _ = lasting.remove(phi));
    }
    load_at_uses(function, &cfg, &homes, &lasting);
    for &block in &cfg.order {
        store_on_edges(function, block, &homes, &lasting);
    }
}

/// Gives each φ of a web the web's first φ. A web has at most one φ in a block.
fn find_webs(function: &Function, cfg: &Cfg) -> FxHashMap<Value, Value> {
    let phis =
        || cfg.order.iter().flat_map(|&block| function.phis(block).map(move |phi| (block, phi)));
    let mut block_of: IndexVec<Value, Option<Block>> = index_vec![None; function.insts.len()];
    phis().for_each(|(block, phi)| block_of[phi] = Some(block));
    let mut neighbours: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    for (_, phi) in phis() {
        function.op(phi).for_each_operand(|input| {
            if block_of[input].is_some() {
                neighbours.entry(phi).or_default().push(input);
                neighbours.entry(input).or_default().push(phi);
            }
        });
    }
    let mut webs = FxHashMap::default();
    for (_, first) in phis() {
        let (mut members, mut blocks, mut next) = (Vec::new(), FxHashSet::default(), 0);
        let mut arriving: &[Value] = &[first];
        loop {
            for &phi in arriving {
                if let Some(block) = block_of[phi].filter(|block| blocks.insert(*block)) {
                    block_of[phi] = None;
                    members.push((block, phi));
                }
            }
            let Some((_, phi)) = members.get(next) else { break };
            (arriving, next) = (neighbours.get(phi).map_or(&[][..], Vec::as_slice), next + 1);
        }
        if members.len() >= LEAST_PHIS {
            webs.extend(members.into_iter().map(|(_, phi)| (phi, first)));
        }
    }
    webs
}

fn uses(
    function: &Function,
    cfg: &Cfg,
    webs: &FxHashMap<Value, Value>,
) -> Vec<(Value, Block, bool)> {
    let mut uses = Vec::new();
    for &block in &cfg.order {
        for &inst in &function.blocks[block].insts {
            match function.op(inst) {
                Op::Phi(inputs) => {
                    uses.extend(inputs.iter().map(|&(from, input)| (input, from, true)))
                }
                op => op.for_each_operand(|operand| uses.push((operand, block, false))),
            }
        }
        uses.extend(function.blocks[block].terminator.operand().map(|used| (used, block, false)));
    }
    uses.retain(|(value, block, _)| webs.contains_key(value) && cfg.is_reachable(*block));
    uses
}

fn load_at_uses(function: &mut Function, cfg: &Cfg, homes: &Homes, lasting: &Homes) {
    let read = |function: &mut Function, block: Block, value: Value| match lasting.get(&value) {
        Some(&home) => {
            let (ty, loc) = (function.ty(value), function.blocks[block].loc);
            Builder::new(function, block, loc).load(ty, home, Access::PLAIN)
        }
        None => value,
    };
    for &block in &cfg.order {
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            if !matches!(function.op(inst), Op::Phi(_)) {
                let mut op = function.op(inst).clone();
                op.map_operands(|operand| read(function, block, operand));
                function.insts[inst].op = op;
            }
            function.blocks[block].insts.push(inst);
        }
        let mut terminator = function.blocks[block].terminator.clone();
        terminator.map_operand(|operand| read(function, block, operand));
        function.blocks[block].terminator = terminator;
    }
    for &block in &cfg.order {
        for phi in function.phis(block).collect::<Vec<Value>>() {
            let Op::Phi(mut inputs) = function.op(phi).clone() else { continue };
            for (from, input) in
                inputs.iter_mut().filter(|(_, input)| lasting.get(input) != homes.get(&phi))
            {
                *input = read(function, *from, *input);
            }
            function.insts[phi].op = Op::Phi(inputs);
        }
    }
}

/// Replaces the block's φs that have a home by stores of the inputs that are not there yet.
fn store_on_edges(function: &mut Function, block: Block, homes: &Homes, lasting: &Homes) {
    let (moved, kept): (Vec<Value>, Vec<Value>) =
        function.phis(block).partition(|phi| homes.contains_key(phi));
    let mut stores: BTreeMap<Block, Vec<(Value, Value)>> = BTreeMap::new();
    for &phi in &moved {
        let load = Op::Load { address: homes[&phi], access: Access::PLAIN };
        let Op::Phi(inputs) = std::mem::replace(&mut function.insts[phi].op, load) else {
            continue;
        };
        for (from, input) in inputs.into_iter().filter(|(_, input)| !lasting.contains_key(input)) {
            stores.entry(from).or_default().push((homes[&phi], input));
        }
    }
    let loads = moved.iter().copied().filter(|phi| !lasting.contains_key(phi));
    let count = moved.len() + kept.len();
    function.blocks[block].insts.splice(..count, kept.into_iter().chain(loads));
    for (mut from, stores) in stores {
        let loc = function.blocks[from].loc;
        if function.blocks[from].terminator != Terminator::Jump(block) {
            from = split_edges(function, &[from], block);
        }
        let mut builder = Builder::new(function, from, loc);
        stores.into_iter().for_each(|(home, input)| _ = builder.store(home, input, Access::PLAIN));
    }
}
