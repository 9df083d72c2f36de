//! Chooses where one early test can stand for several later ones.

use super::Probes;
use super::ranges::{Event, Ranges, Written, may_overlap};
use crate::optimize::loops::{LoopId, Loops};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Function, Op, Value};

/// The most ranges in one probe.
const MOST_RANGES: usize = 12;
/// A loop with more instructions that may write poison is not looked at.
const MOST_SPOILERS: usize = 32;

/// A loop that cannot poison a fixed range needs to test it only once, before it starts.
pub fn before_loops(
    body: &Function,
    cfg: &Cfg,
    ranges: &Ranges,
    spared: &FxHashSet<Value>,
) -> Probes {
    let mut probes = Probes::new();
    if !cfg.order.iter().any(|&block| cfg.heads_loop(block)) {
        return probes;
    }
    let dominators = Dominators::new(cfg);
    let loops = Loops::new(cfg, &dominators);
    let mut spoilers: IndexVec<LoopId, Vec<Option<Written>>> =
        index_vec![Vec::new(); loops.loops.len()];
    let mut accessed_in: FxHashMap<Value, Vec<Block>> = FxHashMap::default();
    let mut accesses = Vec::new();
    for &block in &cfg.order {
        for &inst in &body.blocks[block].insts {
            match ranges.event(inst) {
                Event::Spoils(written) => {
                    loops.enclosing(block).for_each(|id| spoilers[id].push(written))
                }
                event @ (Event::Tests(range) | Event::Clears(range)) => {
                    accessed_in.entry(ranges.list[range].base).or_default().push(block);
                    let is_load = matches!(event, Event::Tests(_));
                    accesses.extend((!spared.contains(&inst)).then_some((block, range, is_load)));
                }
                Event::Nothing | Event::Cleans(_) => {}
            }
        }
    }
    for (block, number, is_load) in accesses {
        let range = ranges.list[number];
        let preheader = |id: LoopId| {
            let &[preheader] = &loops.entries(cfg, id)[..] else { return None };
            // The pointer has been checked and followed, so its shadow can be read.
            let is_valid = matches!(body.op(range.base), Op::Slot(_))
                || accessed_in[&range.base]
                    .iter()
                    .any(|&earlier| dominators.dominates(earlier, preheader));
            let stays_clean = spoilers[id].len() <= MOST_SPOILERS
                && spoilers[id].iter().all(|written| {
                    written.is_some_and(|written| !may_overlap(body, written, range))
                });
            // Bytes that are seldom written could stay undefined, and keep the loop in slow code.
            let is_sure = is_load
                || loops.loops[id].latches.iter().all(|&latch| dominators.dominates(block, latch));
            (is_valid && stays_clean && is_sure && !body.blocks[block].cold).then_some(preheader)
        };
        if let Some(preheader) = loops.enclosing(block).map_while(preheader).last() {
            let probe = probes.entry((preheader, body.blocks[preheader].insts.len())).or_default();
            if probe.len() < MOST_RANGES && !probe.contains(&number) {
                probe.push(number);
            }
        }
    }
    probes
}

/// Loads through one pointer that are sure to follow each other share one test.
pub fn for_neighbours(
    body: &Function,
    ranges: &Ranges,
    spared: &FxHashSet<Value>,
    probes: &mut Probes,
) {
    for (block, data) in body.blocks.iter_enumerated() {
        let mut groups: Vec<(usize, Vec<usize>)> = Vec::new();
        let mut open: FxHashMap<Value, usize> = FxHashMap::default();
        for (position, &inst) in data.insts.iter().enumerate() {
            match ranges.event(inst) {
                Event::Tests(range) if !spared.contains(&inst) => {
                    let group = open.entry(ranges.list[range].base).or_insert(groups.len());
                    if groups.get(*group).is_none_or(|(_, members)| members.len() == MOST_RANGES) {
                        *group = groups.len();
                        groups.push((position, Vec::new()));
                    }
                    groups[*group].1.push(range);
                }
                Event::Spoils(_) => open.clear(),
                _ => {}
            }
        }
        for (position, members) in groups.into_iter().filter(|(_, members)| members.len() > 1) {
            probes.entry((block, position)).or_default().extend(members);
        }
    }
}
