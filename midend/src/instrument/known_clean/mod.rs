//! Finds the tests and clearing stores that the fast version can leave out.
//!
//! The fast version writes only clean shadows, apart from calls and carried values. So bytes that
//! it has once tested or cleared stay clean, whatever else is stored, and later accesses to them
//! need no shadow operation. The slow version may break that, so it does not come back while
//! such knowledge is still to be relied on, unless it has looked again.

mod probes;
mod ranges;

pub use ranges::Range;

use super::speculation::Mode;
use crate::plan::FunctionPlan;
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use ranges::{Event, Ranges};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Value};

/// The most blocks times ranges for which this is done.
const BUDGET: usize = 1 << 28;

/// Extra tests, by the block and the position before which they stand. Each holds range numbers.
type Probes = BTreeMap<(Block, usize), Vec<usize>>;

#[derive(Default)]
pub struct KnownClean {
    /// The loads and stores whose bytes are known to be clean.
    pub spared: FxHashSet<Value>,
    /// Ranges that are tested together, before a loop or before the first of several loads.
    pub probes: BTreeMap<(Block, usize), Vec<Range>>,
    /// For each position of a block, whether anything known before its probe is relied on later.
    relied_on: FxHashMap<Block, Vec<bool>>,
    /// What is relied on at the start of each loop's head.
    at_loop_heads: FxHashMap<Block, Vec<Range>>,
}

impl KnownClean {
    pub fn new(
        body: &Function,
        cfg: &Cfg,
        plan: &FunctionPlan,
        modes: &IndexVec<Value, Mode>,
    ) -> KnownClean {
        let ranges = Ranges::new(body, plan, modes);
        if ranges.list.is_empty() || ranges.list.len() * body.blocks.len() > BUDGET {
            return KnownClean::default();
        }
        let flow = Flow { body, cfg, ranges: &ranges };
        let mut probes = probes::before_loops(body, cfg, &ranges, &flow.spare(&mut Probes::new()));
        let spared = flow.spare(&mut probes);
        probes::for_neighbours(body, &ranges, &spared, &mut probes);
        let spared = flow.spare(&mut probes);
        let mut known = flow.find_reliance(spared, &probes);
        let listed =
            |numbers: Vec<usize>| numbers.into_iter().map(|number| ranges.list[number]).collect();
        known.probes = probes.into_iter().map(|(at, numbers)| (at, listed(numbers))).collect();
        known
    }

    pub fn is_relied_on(&self, block: Block, position: usize) -> bool {
        self.relied_on.get(&block).is_some_and(|positions| positions[position])
    }

    pub fn at_loop_head(&self, block: Block) -> &[Range] {
        self.at_loop_heads.get(&block).map_or(&[], Vec::as_slice)
    }
}

/// The two data-flow problems, over sets of range numbers.
struct Flow<'a> {
    body: &'a Function,
    cfg: &'a Cfg,
    ranges: &'a Ranges,
}

impl Flow<'_> {
    fn empty(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.ranges.list.len())
    }

    /// Gives the accesses whose range is clean on every path, and drops what a probe need not test.
    fn spare(&self, probes: &mut Probes) -> FxHashSet<Value> {
        let mut at_end: IndexVec<Block, Option<FixedBitSet>> =
            index_vec![None; self.body.blocks.len()];
        loop {
            let (mut changed, mut spared, mut needed) =
                (false, FxHashSet::default(), Probes::new());
            for &block in &self.cfg.order {
                let mut arriving =
                    self.cfg.predecessors[block].iter().filter_map(|&from| at_end[from].as_ref());
                let mut clean = arriving.next().cloned().unwrap_or_else(|| self.empty());
                arriving.for_each(|other| clean.intersect_with(other));
                let insts = &self.body.blocks[block].insts;
                for position in 0..=insts.len() {
                    for &range in probes.get(&(block, position)).into_iter().flatten() {
                        if !clean[range] {
                            needed.entry((block, position)).or_default().push(range);
                            clean.extend(self.ranges.within(range));
                        }
                    }
                    let Some(&inst) = insts.get(position) else { break };
                    match self.ranges.event(inst) {
                        Event::Tests(range) | Event::Clears(range) if clean[range] => {
                            _ = spared.insert(inst)
                        }
                        Event::Tests(range) | Event::Clears(range) | Event::Cleans(range) => {
                            clean.extend(self.ranges.within(range));
                        }
                        Event::Spoils(written) => self.ranges.spoil(self.body, written, &mut clean),
                        Event::Nothing => {}
                    }
                }
                changed |= at_end[block].as_ref() != Some(&clean);
                at_end[block] = Some(clean);
            }
            if !changed {
                *probes = needed;
                return spared;
            }
        }
    }

    /// Liveness, in which a spared access uses its range and a test or a clear defines it.
    fn find_reliance(&self, spared: FxHashSet<Value>, probes: &Probes) -> KnownClean {
        let mut known = KnownClean { spared, ..KnownClean::default() };
        let mut at_start: IndexVec<Block, FixedBitSet> =
            index_vec![self.empty(); self.body.blocks.len()];
        let mut changed = !known.spared.is_empty();
        while std::mem::take(&mut changed) {
            for &block in self.cfg.order.iter().rev() {
                let mut live = self.empty();
                self.cfg.successors[block]
                    .iter()
                    .for_each(|&next| live.union_with(&at_start[next]));
                let insts = &self.body.blocks[block].insts;
                let mut relied_on = vec![false; insts.len() + 1];
                let mut count = live.count_ones(..);
                for position in (0..=insts.len()).rev() {
                    let mut defined = None;
                    match insts.get(position).map(|&inst| (inst, self.ranges.event(inst))) {
                        Some((inst, Event::Tests(range) | Event::Clears(range)))
                            if known.spared.contains(&inst) =>
                        {
                            count += usize::from(!live.put(range));
                        }
                        Some((
                            _,
                            Event::Tests(range) | Event::Clears(range) | Event::Cleans(range),
                        )) => defined = Some(range),
                        _ => {}
                    }
                    let probed = probes.get(&(block, position)).into_iter().flatten().copied();
                    for range in defined
                        .into_iter()
                        .chain(probed)
                        .flat_map(|range| self.ranges.within(range))
                    {
                        count -= usize::from(live[range]);
                        live.remove(range);
                    }
                    relied_on[position] = count > 0;
                }
                known.relied_on.insert(block, relied_on);
                changed |= at_start[block] != live;
                at_start[block] = live;
            }
        }
        for &head in self.cfg.order.iter().filter(|&&block| self.cfg.heads_loop(block)) {
            known
                .at_loop_heads
                .insert(head, at_start[head].ones().map(|range| self.ranges.list[range]).collect());
        }
        known
    }
}
