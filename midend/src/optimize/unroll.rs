//! Unrolls a short innermost loop that constants bring to an end: as many rounds as it can run are
//! peeled off its front. Constant propagation then finds that what remains is never reached.

use super::combine::evaluate;
use super::duplicate::Duplicates;
use super::edit::{phi_input, taken_edge};
use super::loops::{LoopId, Loops};
use super::size;
use rustc_hash::FxHashMap;
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Function, Value};

const ROUND_LIMIT: usize = 16;
/// The largest size of all rounds together, without what becomes constant.
const SIZE_LIMIT: usize = 200;
/// How much one function may grow in one pass.
const GROWTH_LIMIT: usize = 2_000;

/// Says whether it changed anything.
pub fn unroll_loops(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let nest = Loops::new(&cfg, &dominators);
    let mut chosen = Vec::new();
    let mut growth = 0;
    for (id, found) in nest.loops.iter_enumerated() {
        if let (&[entry], &[latch]) = (&nest.entries(&cfg, id)[..], &found.latches[..])
            && found.is_innermost
            && !function.blocks[found.header].cold
            && let Some((rounds, size)) = simulate(function, &dominators, &nest, id, entry)
            && growth + size <= GROWTH_LIMIT
        {
            growth += size;
            chosen.push((found, entry, latch, rounds));
        }
    }
    let mut duplicates = Duplicates::default();
    for (found, mut entry, latch, rounds) in chosen {
        let latch =
            found.blocks.iter().position(|&block| block == latch).expect("it is in the loop");
        for _ in 0..rounds {
            entry = duplicates.copy(function, &found.blocks, &[entry])[latch];
        }
    }
    duplicates.finish(function)
}

/// Runs the loop on constants, and gives the most rounds that it takes and their size.
fn simulate(
    function: &Function,
    dominators: &Dominators,
    nest: &Loops,
    id: LoopId,
    entry: Block,
) -> Option<(usize, usize)> {
    let found = &nest.loops[id];
    let latch = found.latches[0];
    let mut known: FxHashMap<Value, u128> = FxHashMap::default();
    let bits = |known: &FxHashMap<Value, u128>, value| {
        function.as_constant(value).or_else(|| known.get(&value).copied())
    };
    let mut total = 0;
    for round in 1..=ROUND_LIMIT {
        let from = if round == 1 { entry } else { latch };
        let arriving = |phi| Some((phi, bits(&known, phi_input(function, phi, from))?));
        known = function.phis(found.header).filter_map(arriving).collect();
        let mut ends = false;
        for &block in &found.blocks {
            let data = &function.blocks[block];
            for &value in &data.insts {
                let (op, ty) = (function.op(value), function.ty(value));
                match evaluate(function, op, ty, |operand| bits(&known, operand)) {
                    Some(result) => _ = known.insert(value, result),
                    None => total += size::of_instruction(function, value),
                }
            }
            let operand = data.terminator.operand().and_then(|operand| bits(&known, operand));
            match operand.and_then(|operand| taken_edge(&data.terminator, operand)) {
                Some(to) => ends |= !nest.contains(id, to) && dominators.dominates(block, latch),
                None => total += data.terminator.successors().count().saturating_sub(1),
            }
        }
        if total > SIZE_LIMIT || known.is_empty() {
            return None;
        }
        if ends {
            return Some((round, total));
        }
    }
    None
}
