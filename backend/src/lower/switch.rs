//! A switch becomes a binary search over clusters of cases. A dense cluster is a jump table, or a
//! test of one bit if all its cases lead to one block. Cranelift's `Switch` takes no ranges, and
//! ends a table at each gap between cases.

use super::Lowering;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData, types};
use rustc_hash::FxHashMap;
use usher_ir::{Block, Case, Terminator, Type, Value};

/// Fewer cases than this are faster to test one by one.
const MIN_DENSE_CASES: usize = 4;
/// A table may have this many entries for each case, and `SPARE_ENTRIES` more.
const ENTRIES_PER_CASE: u128 = 10;
const SPARE_ENTRIES: u128 = 48;
/// This many clusters are tested in turn.
const MAX_CHAIN: usize = 3;
/// A table that would start this low starts at zero, which saves a subtraction.
const MAX_LEADING_HOLES: u128 = 8;

struct Dispatch {
    value: clif::Value,
    ty: Type,
    /// For each target, a block that takes no arguments and leads there.
    landings: FxHashMap<Block, clif::Block>,
    default: clif::Block,
    /// Whether some case is known to match.
    exhaustive: bool,
}

fn clusters(mut cases: &[Case]) -> Vec<&[Case]> {
    let mut clusters = Vec::new();
    while let Some(first) = cases.first() {
        let dense = cases.iter().zip(1..).take_while(|&(case, count)| {
            case.high - first.low < count * ENTRIES_PER_CASE + SPARE_ENTRIES
        });
        let count = Some(dense.count()).filter(|&count| count >= MIN_DENSE_CASES);
        let (cluster, rest) = cases.split_at(count.unwrap_or(1));
        clusters.push(cluster);
        cases = rest;
    }
    clusters
}

impl Lowering<'_> {
    pub(super) fn switch(&mut self, from: Block, value: Value, cases: &[Case], default: Block) {
        let function = self.function;
        let mut landings = FxHashMap::default();
        for target in function.blocks[from].terminator.successors() {
            landings.entry(target).or_insert_with(|| self.landing(target));
        }
        let fallback = &function.blocks[default];
        let dispatch = Dispatch {
            value: self.value(value),
            ty: function.ty(value),
            default: landings[&default],
            landings,
            exhaustive: fallback.insts.is_empty() && fallback.terminator == Terminator::Unreachable,
        };
        self.search(&dispatch, &clusters(cases));
    }

    fn search(&mut self, dispatch: &Dispatch, clusters: &[&[Case]]) {
        if clusters.len() > MAX_CHAIN {
            let (lower, upper) = clusters.split_at(clusters.len() / 2);
            let (below, above) = (self.new_block(), self.new_block());
            let pivot = self.constant(dispatch.ty, upper[0][0].low);
            let is_below = self.ins().icmp(IntCC::UnsignedLessThan, dispatch.value, pivot);
            self.ins().brif(is_below, below, &[], above, &[]);
            for (block, half) in [(below, lower), (above, upper)] {
                self.builder.switch_to_block(block);
                self.search(dispatch, half);
            }
        } else if let Some((last, earlier)) = clusters.split_last() {
            for cluster in earlier {
                let next = self.new_block();
                self.test_cluster(dispatch, cluster, Some(next));
                self.builder.switch_to_block(next);
            }
            self.test_cluster(dispatch, last, (!dispatch.exhaustive).then_some(dispatch.default));
        } else {
            self.ins().jump(dispatch.default, &[]);
        }
    }

    /// Goes to `miss` if the value is outside the cluster; with no `miss` it is known to be inside.
    /// Lower clusters have been ruled out.
    fn test_cluster(&mut self, dispatch: &Dispatch, cluster: &[Case], miss: Option<clif::Block>) {
        let (first, high) = (cluster[0], cluster[cluster.len() - 1].high);
        let target = dispatch.landings[&first.target];
        if cluster.len() == 1 {
            match miss {
                Some(miss) => self.test_range(dispatch, first.low, high, target, miss),
                None => _ = self.ins().jump(target, &[]),
            }
            return;
        }
        let low = if first.low <= MAX_LEADING_HOLES { 0 } else { first.low };
        let is_bit_test = high - low < 64 && cluster.iter().all(|case| case.target == first.target);
        // A jump table checks a 32-bit index by itself.
        if let Some(miss) = miss
            && (is_bit_test || dispatch.ty.bits() > 32)
        {
            let inside = self.new_block();
            self.test_range(dispatch, low, high, inside, miss);
            self.builder.switch_to_block(inside);
        }
        let index = self.distance(dispatch, low);
        let index = self.resize(index, types::I32, false);
        let entries = cluster.iter().flat_map(|case| {
            (case.low - low..=case.high - low).map(|entry| (entry as usize, case.target))
        });
        if is_bit_test {
            let members = self.word(entries.map(|(entry, _)| 1 << entry).sum());
            let shifted = self.ins().ushr(members, index);
            let is_member = self.ins().band_imm_u(shifted, 1);
            self.ins().brif(is_member, target, &[], dispatch.default, &[]);
        } else {
            let mut table = vec![dispatch.default; (high - low) as usize + 1];
            entries.for_each(|(entry, target)| table[entry] = dispatch.landings[&target]);
            self.jump_through(&table, index, miss.unwrap_or(dispatch.default));
        }
    }

    fn jump_through(&mut self, table: &[clif::Block], index: clif::Value, miss: clif::Block) {
        let output = &mut *self.builder.func;
        let entries: Vec<_> =
            table.iter().map(|&block| output.dfg.block_call(block, &[])).collect();
        let miss = output.dfg.block_call(miss, &[]);
        let table = output.create_jump_table(JumpTableData::new(miss, &entries));
        self.ins().br_table(index, table);
    }

    fn test_range(
        &mut self,
        dispatch: &Dispatch,
        low: u128,
        high: u128,
        inside: clif::Block,
        outside: clif::Block,
    ) {
        let is_inside = if low == high {
            let only = self.constant(dispatch.ty, low);
            self.ins().icmp(IntCC::Equal, dispatch.value, only)
        } else {
            let distance = self.distance(dispatch, low);
            let width = self.constant(dispatch.ty, high - low);
            self.ins().icmp(IntCC::UnsignedLessThanOrEqual, distance, width)
        };
        self.ins().brif(is_inside, inside, &[], outside, &[]);
    }

    fn distance(&mut self, dispatch: &Dispatch, low: u128) -> clif::Value {
        if low == 0 {
            return dispatch.value;
        }
        let low = self.constant(dispatch.ty, low);
        self.ins().isub(dispatch.value, low)
    }
}
