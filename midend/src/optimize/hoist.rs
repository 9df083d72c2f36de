//! Moves out of a loop the loads that give one value in every round, with the arithmetic of their
//! addresses and the checks that must come before them. Other arithmetic is cheaper than a register.

use super::alias::{Event, Reach, Target, clobbers, events};
use super::defined::Defined;
use super::loops::{LoopId, Loops};
use super::{Context, edit};
use index_vec::IndexVec;
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{BinaryOp, Block, Definition, Function, Op, Value};

/// The most loads that leave one loop, since each then holds a register throughout.
const LOAD_LIMIT: usize = 6;
/// A loop with more blocks than this has no registers to spare.
const BLOCK_LIMIT: usize = 48;
/// How long a chain of arithmetic may be.
const DEPTH: u32 = 6;

pub fn hoist_loads(function: &mut Function, context: &Context) {
    let cfg = Cfg::new(function);
    let nest = Loops::new(&cfg, &Dominators::new(&cfg));
    if nest.loops.is_empty() {
        return;
    }
    let events = events(function, context);
    let defined = Defined::new(function, context.shadows);
    let homes = edit::homes(function);
    let mut moves = Vec::new();
    for (id, found) in nest.loops.iter_enumerated() {
        if found.is_innermost && found.blocks.len() <= BLOCK_LIMIT {
            let moved = Vec::new();
            let mut hoister = Hoister { function, context, nest: &nest, id, homes: &homes, moved };
            hoister.choose(&events, &defined);
            moves.push((id, hoister.moved));
        }
    }
    for (id, moved) in moves.into_iter().filter(|(_, moved)| !moved.is_empty()) {
        for &block in &nest.loops[id].blocks {
            function.blocks[block].insts.retain(|inst| !moved.contains(inst));
        }
        let before = edit::split_edges(function, &nest.entries(&cfg, id), nest.loops[id].header);
        function.blocks[before].insts.extend(moved);
    }
}

/// Whether `op` can run where it would not have.
pub fn is_speculable(op: &Op) -> bool {
    use BinaryOp::{SDiv, SRem, UDiv, URem};
    op.is_arithmetic() && !matches!(op, Op::Binary(SDiv | UDiv | SRem | URem, ..))
}

struct Hoister<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    nest: &'a Loops,
    id: LoopId,
    homes: &'a IndexVec<Value, Option<Block>>,
    /// In the order in which they are to run.
    moved: Vec<Value>,
}

impl Hoister<'_> {
    fn choose(&mut self, events: &IndexVec<Block, Vec<Event>>, defined: &Defined) {
        let (function, found) = (self.function, &self.nest.loops[self.id]);
        let in_loop = || found.blocks.iter().flat_map(|&block| &events[block]);
        let mut loads = 0;
        for &block in found.blocks.iter().filter(|&&block| !function.blocks[block].cold) {
            // Whether the first round is certain to get this far, with no effect left behind.
            let mut is_first = block == found.header;
            for &inst in &function.blocks[block].insts {
                match *function.op(inst) {
                    Op::Load { access, .. } if access.is_simple() && loads < LOAD_LIMIT => {
                        let event = events[block].iter().find(|event| event.inst == inst);
                        if let Some(Reach::Only(target)) = event.map(|event| &event.reads)
                            && (is_first || self.is_always_readable(target))
                            && !in_loop().any(|event| clobbers(event, target))
                        {
                            loads += usize::from(self.try_moving(inst));
                        }
                    }
                    Op::Check { value, .. } => {
                        is_first = is_first
                            && (defined.contains(function, value) || self.try_moving(inst));
                    }
                    Op::Call(_) => is_first = false,
                    ref op => is_first &= !op.has_effect(),
                }
            }
        }
    }

    /// Moves `inst` if its operands are outside the loop, or can be brought there.
    fn try_moving(&mut self, inst: Value) -> bool {
        let before = self.moved.len();
        let succeeded = self.bring_with_operands(inst, DEPTH);
        self.moved.truncate(if succeeded { usize::MAX } else { before });
        succeeded
    }

    fn bring_with_operands(&mut self, inst: Value, depth: u32) -> bool {
        let mut possible = true;
        self.function.op(inst).for_each_operand(|operand| {
            let is_inside =
                self.homes[operand].is_some_and(|home| self.nest.contains(self.id, home));
            if possible && is_inside && !self.moved.contains(&operand) {
                possible = depth > 0
                    && is_speculable(self.function.op(operand))
                    && self.bring_with_operands(operand, depth - 1);
            }
        });
        self.moved.push(inst);
        possible
    }

    fn is_always_readable(&self, target: &Target) -> bool {
        let exact = target.location.exact;
        let size = match *self.function.op(exact.base) {
            Op::Slot(slot) => self.function.slots[slot].size,
            Op::Symbol(symbol) => match &self.context.module.symbols[symbol].definition {
                Definition::Data(data) => data.size,
                _ => 0,
            },
            _ => 0,
        };
        exact.start >= 0 && exact.end as u64 <= size
    }
}
