//! Jump threading. Where the edge by which a short block is entered decides its branch, that edge
//! gets a copy of the block that ends in a jump.

use super::combine::evaluate;
use super::conditions::Test;
use super::duplicate::Duplicates;
use super::edit::{phi_input, taken_edge};
use super::flow::simplify_flow;
use super::size;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, CastOp, Function, Op, Terminator, Value};

/// The largest block that is copied.
const SIZE_LIMIT: usize = 6;
/// A bound on a block's instructions and on its edges, which keeps the pass linear.
const COUNT_LIMIT: usize = 200;
/// How many edges back a deciding test is looked for.
const DISTANCE: usize = 4;
/// How often the pass repeats, since a thread may bring a constant to the next block.
const ROUNDS: usize = 4;

/// A copy of `block` for the edges from `entries`, and where it leads if that is known.
struct Thread {
    block: Block,
    entries: Vec<Block>,
    target: Option<Block>,
}

/// Says whether it changed anything.
pub fn thread_jumps(function: &mut Function) -> bool {
    let mut rounds = 0;
    while rounds < ROUNDS && thread_once(function) {
        simplify_flow(function);
        rounds += 1;
    }
    rounds > 0
}

fn thread_once(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let candidates = cfg.order.iter().filter(|&&block| is_candidate(function, &cfg, block));
    let threads: Vec<Thread> =
        candidates.flat_map(|&block| threads(function, &cfg, block)).collect();
    // A block is copied before its successors are, so the edges that were found are still there.
    let mut duplicates = Duplicates::default();
    for Thread { block, entries, target } in threads {
        let copy = duplicates.copy(function, &[block], &entries)[0];
        function.blocks[copy].cold |= entries.iter().all(|&from| function.blocks[from].cold);
        if let Some(target) = target {
            function.blocks[copy].terminator = Terminator::Jump(target);
        }
    }
    duplicates.finish(function)
}

fn threads(function: &Function, cfg: &Cfg, block: Block) -> Vec<Thread> {
    let mut threads = Vec::new();
    let mut by_target: BTreeMap<Block, Vec<Block>> = BTreeMap::new();
    let tested = tested_phi(function, cfg, block);
    for &from in &cfg.predecessors[block] {
        if let Some(target) = known_target(function, cfg, from, block) {
            by_target.entry(target).or_default().push(from);
        } else if tested.is_some_and(|phi| is_truth(function, phi_input(function, phi, from))) {
            threads.push(Thread { block, entries: vec![from], target: None });
        }
    }
    let known = by_target.into_iter();
    threads.extend(known.map(|(target, entries)| Thread { block, entries, target: Some(target) }));
    threads
}

/// The header of a loop is not one, since its copy would be a second way into the loop.
fn is_candidate(function: &Function, cfg: &Cfg, block: Block) -> bool {
    let sources = &cfg.predecessors[block];
    (2..COUNT_LIMIT).contains(&sources.len())
        && function.blocks[block].insts.len() < COUNT_LIMIT
        && sources.iter().all(|&from| cfg.position(from) < cfg.position(block))
        && size::of_instructions(function, block) <= SIZE_LIMIT
}

/// The φ of a nearly empty block on which that block branches, or the one after it: the value of
/// `&&` or `?:` as a condition.
fn tested_phi(function: &Function, cfg: &Cfg, block: Block) -> Option<Value> {
    let own_condition = |block: Block| match function.blocks[block].terminator {
        Terminator::Branch { condition, .. } => function.phis(block).find(|&phi| phi == condition),
        _ => None,
    };
    let tested = match function.blocks[block].terminator {
        Terminator::Jump(next) if is_candidate(function, cfg, next) => {
            let passed = phi_input(function, own_condition(next)?, block);
            function.phis(block).find(|&phi| phi == passed)
        }
        _ => own_condition(block),
    };
    tested.filter(|_| size::of_instructions(function, block) <= 1)
}

/// Whether a branch on `value` itself is cheaper than one on a φ of it.
fn is_truth(function: &Function, value: Value) -> bool {
    match *function.op(value) {
        Op::Cast(CastOp::ZExt, narrow) => is_truth(function, narrow),
        Op::Const(_) | Op::Compare(..) => true,
        _ => false,
    }
}

fn known_target(function: &Function, cfg: &Cfg, from: Block, block: Block) -> Option<Block> {
    let data = &function.blocks[block];
    let operand = data.terminator.operand().filter(|_| !cfg.successors[block].is_empty())?;
    let arriving = |value: Value| {
        let is_own_phi = matches!(function.op(value), Op::Phi(_)) && data.insts.contains(&value);
        if is_own_phi { phi_input(function, value, from) } else { value }
    };
    let mut known: SmallVec<[(Value, u128); 8]> = SmallVec::new();
    let bits = |known: &[(Value, u128)], value: Value| {
        let computed = known.iter().find(|known| known.0 == value).map(|known| known.1);
        computed.or_else(|| function.as_constant(arriving(value)))
    };
    for &value in &data.insts {
        let (op, ty) = (function.op(value), function.ty(value));
        let result = evaluate(function, op, ty, |operand| bits(&known, operand));
        known.extend(result.map(|result| (value, result)));
    }
    if let Some(bits) = bits(&known, operand) {
        return taken_edge(&data.terminator, bits);
    }
    let Terminator::Branch { then, otherwise, .. } = data.terminator else { return None };
    let asked = Test::of(function, arriving(operand), arriving);
    let earlier = |&(from, _): &(Block, Block)| match cfg.predecessors[from][..] {
        [before] => Some((before, from)),
        _ => None,
    };
    let edges = std::iter::successors(Some((from, block)), earlier).take(DISTANCE);
    let mut tests = edges.filter_map(|(from, to)| Test::on_edge(function, from, to));
    tests
        .find_map(|test| test.decides(function, asked))
        .map(|holds| if holds { then } else { otherwise })
}
