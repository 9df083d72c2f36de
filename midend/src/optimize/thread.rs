//! Jump threading. Where the edge by which a short block is entered decides its branch, that edge
//! gets a copy of the block that ends in a jump.

use super::combine::evaluate;
use super::conditions::Test;
use super::duplicate::Duplicates;
use super::edit::{phi_input, taken_edge};
use super::size;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Op, Terminator, Value};

/// The largest block that is copied.
const SIZE_LIMIT: usize = 6;
/// A bound on a block's instructions and on its edges, which keeps the pass linear.
const COUNT_LIMIT: usize = 200;
/// How many edges back a deciding test is looked for.
const DISTANCE: usize = 4;

/// Says whether it changed anything.
pub fn thread_jumps(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let mut threads = Vec::new();
    for &block in cfg.order.iter().filter(|&&block| is_candidate(function, &cfg, block)) {
        let mut by_target: BTreeMap<Block, Vec<Block>> = BTreeMap::new();
        for &from in &cfg.predecessors[block] {
            if let Some(target) = known_target(function, &cfg, from, block) {
                by_target.entry(target).or_default().push(from);
            }
        }
        threads.extend(by_target.into_iter().map(|(target, entries)| (block, target, entries)));
    }
    // A block is copied before its successors are, so the edges that were found are still there.
    let mut duplicates = Duplicates::default();
    for (block, target, entries) in threads {
        let copy = duplicates.copy(function, &[block], &entries)[0];
        function.blocks[copy].terminator = Terminator::Jump(target);
        function.blocks[copy].cold |= entries.iter().all(|&from| function.blocks[from].cold);
    }
    duplicates.finish(function)
}

/// The header of a loop is not one, since its copy would be a second way into the loop.
fn is_candidate(function: &Function, cfg: &Cfg, block: Block) -> bool {
    let (data, sources) = (&function.blocks[block], &cfg.predecessors[block]);
    matches!(data.terminator, Terminator::Branch { .. } | Terminator::Switch { .. })
        && (2..COUNT_LIMIT).contains(&sources.len())
        && data.insts.len() < COUNT_LIMIT
        && sources.iter().all(|&from| cfg.position(from) < cfg.position(block))
        && data.insts.iter().map(|&v| size::of_instruction(function, v)).sum::<usize>()
            <= SIZE_LIMIT
}

fn known_target(function: &Function, cfg: &Cfg, from: Block, block: Block) -> Option<Block> {
    let data = &function.blocks[block];
    let operand = data.terminator.operand()?;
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
