//! The slow version of a function, and the crossings between it and the fast one.
//!
//! The slow version has only the code in which a speculated shadow can be live. It comes back as
//! soon as none is, and at the head of a loop if those that are live are all zero. The shadow of
//! bytes that the fast version knows to be clean counts as one of them.
//!
//! It comes back to just after the last effect or test, so that the fast version repeats any
//! arithmetic in between and keeps its instructions together.

use super::emit::{Emitter, Version};
use super::known_clean::Range;
use super::speculation::Mode;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Op, Terminator, Value};

/// A place in an original block: before the instruction at `position`, and before or after the
/// guard that may stand there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    block: Block,
    position: usize,
    is_past_guard: bool,
}

impl Point {
    fn before(block: Block, position: usize) -> Point {
        Point { block, position, is_past_guard: false }
    }

    fn past_guard(block: Block, position: usize) -> Point {
        Point { block, position, is_past_guard: true }
    }
}

#[derive(Default)]
pub struct Crossings {
    /// Where a test goes when it fails, by the point at which it goes on when it passes.
    exits: FxHashMap<Point, Block>,
    /// Where the slow version comes back.
    returns: FxHashMap<Point, Block>,
    /// The slow version's blocks, by the original block and the position at which they start.
    entries: BTreeMap<(Block, usize), Block>,
    /// The slow version of an original block's φs.
    heads: IndexVec<Block, Option<Block>>,
    pending_heads: Vec<Block>,
    /// Whether the slow version has to go on, at each position of each block.
    stays_slow: IndexVec<Block, Vec<bool>>,
    /// The speculated shadows that are live after the φs of each loop's head.
    live_at_heads: FxHashMap<Block, Vec<Value>>,
}

pub fn emit_slow(emitter: &mut Emitter, cfg: &Cfg) -> Crossings {
    let mut crossings = Crossings::default();
    if emitter.variables.is_none() {
        return crossings;
    }
    emitter.version = Version::Slow;
    crossings.heads.resize(emitter.original.blocks.len(), None);
    crossings.stays_slow.resize(emitter.original.blocks.len(), Vec::new());
    for &block in &cfg.order {
        crossings.emit_exits(emitter, block, cfg.heads_loop(block));
    }
    for ((block, position), start) in crossings.entries.clone() {
        emitter.builder.block = start;
        crossings.emit_run(emitter, block, position, true);
    }
    while let Some(block) = crossings.pending_heads.pop() {
        crossings.emit_head(emitter, block);
    }
    crossings
}

impl Crossings {
    fn emit_exits(&mut self, emitter: &mut Emitter, block: Block, heads_loop: bool) {
        let (body, plan, speculation) = (emitter.original, emitter.plan, emitter.speculation);
        let (insts, start) = (&body.blocks[block].insts, body.phis(block).count());
        self.stays_slow[block] = vec![false; insts.len() + 1];
        speculation.walk_live(body, plan, block, |position, live| {
            self.stays_slow[block][position] =
                !live.is_empty() || speculation.known.is_relied_on(block, position);
            if heads_loop && position == start {
                self.live_at_heads.insert(block, live.to_vec());
            }
            if let Some(&load) =
                insts[..position].last().filter(|&&load| speculation.is_tested_load(body, load))
            {
                self.emit_exit(emitter, Point::before(block, position), live, Some(load));
            }
            if !speculation.guard(body, plan, block, position).is_empty() {
                self.emit_exit(emitter, Point::past_guard(block, position), live, None);
            }
        });
    }

    /// The fast version kept no speculated shadow, so those that are `live` start as zero, but for
    /// that of the load whose test has failed.
    fn emit_exit(
        &mut self,
        emitter: &mut Emitter,
        point: Point,
        live: &[Value],
        load: Option<Value>,
    ) {
        let body = emitter.original;
        emitter.builder.block = emitter.new_block(true);
        emitter.builder.loc =
            load.map_or(body.blocks[point.block].loc, |load| body.insts[load].loc);
        self.exits.insert(point, emitter.builder.block);
        for &value in live {
            let state = match *body.op(value) {
                Op::Load { address, .. } if Some(value) == load => {
                    let address = emitter.at_use(address);
                    emitter.reload_state(address, body.ty(value))
                }
                _ => emitter.defined(body.ty(value)),
            };
            emitter.define(value, state);
        }
        let entry = self.entries.entry((point.block, point.position));
        let entry = *entry.or_insert_with(|| emitter.new_block(true));
        emitter.builder.terminate(Terminator::Jump(entry));
    }

    fn emit_head(&mut self, emitter: &mut Emitter, block: Block) {
        let body = emitter.original;
        emitter.builder.block = self.heads[block].expect("a pending head has a block");
        body.phis(block).for_each(|phi| emitter.instruction(phi));
        let start = body.phis(block).count();
        if let Some(live) = self.live_at_heads.get(&block).filter(|_| self.stays_slow[block][start])
        {
            let condition =
                any_shadow(emitter, live, emitter.speculation.known.at_loop_head(block));
            let (then, otherwise) = (emitter.new_block(true), self.way_back(emitter, block, start));
            emitter.builder.terminate(Terminator::Branch { condition, then, otherwise });
            emitter.builder.block = then;
        }
        self.emit_run(emitter, block, start, false);
    }

    /// Emits slow code from `start` up to the next entry, the way back, or the end of the block.
    fn emit_run(&mut self, emitter: &mut Emitter, block: Block, start: usize, is_entry: bool) {
        let data = &emitter.original.blocks[block];
        for position in start..=data.insts.len() {
            let is_own_entry = is_entry && position == start;
            let failed_guard =
                is_own_entry && self.exits.contains_key(&Point::past_guard(block, position));
            let next = match self.entries.get(&(block, position)) {
                _ if !self.stays_slow[block][position] && !failed_guard => {
                    self.way_back(emitter, block, position)
                }
                Some(&entry) if !is_own_entry => entry,
                _ => {
                    data.insts
                        .get(position)
                        .into_iter()
                        .for_each(|&inst| emitter.instruction(inst));
                    continue;
                }
            };
            return emitter.builder.terminate(Terminator::Jump(next));
        }
        for target in data.terminator.successors() {
            if self.heads[target].is_none() {
                self.heads[target] = Some(emitter.new_block(true));
                self.pending_heads.push(target);
            }
        }
        emitter.terminator(block, |target| self.heads[target].expect("it was just made"));
    }

    /// The fast version's block in which to go on, when the slow one has come to `position`.
    fn way_back(&mut self, emitter: &mut Emitter, block: Block, position: usize) -> Block {
        let body = emitter.original;
        let mut earlier = body.blocks[block].insts[..position].iter().enumerate().rev();
        let point = earlier.find_map(|(position, &inst)| {
            let (after, op) = (Point::before(block, position + 1), body.op(inst));
            let is_effect = op.has_effect() && !matches!(op, Op::Check { .. });
            // The fast version would compute its shadow again, without the speculated operands'.
            let is_carried = emitter.speculation.modes[inst] == Mode::Carried;
            if is_effect
                || is_carried
                || matches!(op, Op::Phi(_))
                || self.exits.contains_key(&after)
            {
                return Some(after);
            }
            Some(Point::past_guard(block, position)).filter(|point| self.exits.contains_key(point))
        });
        *self.returns.entry(point.unwrap_or(Point::before(block, 0))).or_insert_with(|| {
            let back = emitter.builder.function.add_block();
            emitter.builder.function.blocks[back].cold = body.blocks[block].cold;
            back
        })
    }

    /// Emits the fast version of a block, but for its terminator.
    pub fn emit_main(&mut self, emitter: &mut Emitter, block: Block) {
        let body = emitter.original;
        for (position, &inst) in body.blocks[block].insts.iter().enumerate() {
            emitter.builder.loc = body.insts[inst].loc;
            self.arrive(emitter, block, position);
            emitter.instruction(inst);
            let after = Point::before(block, position + 1);
            if let Op::Load { address, .. } = *body.op(inst)
                && self.exits.contains_key(&after)
            {
                let address = emitter.at_use(address);
                let shadow = emitter.load_shadow(address, body.ty(inst));
                self.test(emitter, shadow, after);
            }
        }
        self.arrive(emitter, block, body.blocks[block].insts.len());
    }

    /// Emits the way back to a position, and its guard.
    fn arrive(&mut self, emitter: &mut Emitter, block: Block, position: usize) {
        if let Some(back) = self.returns.remove(&Point::before(block, position)) {
            emitter.builder.terminate(Terminator::Jump(back));
            emitter.builder.block = back;
        }
        let past = Point::past_guard(block, position);
        if self.exits.contains_key(&past) {
            let guard = emitter.speculation.guard(emitter.original, emitter.plan, block, position);
            let shadow = any_shadow(emitter, &guard.carried, guard.ranges);
            self.test(emitter, shadow, past);
        }
    }

    fn test(&mut self, emitter: &mut Emitter, condition: Value, next: Point) {
        let otherwise = self.returns.remove(&next).unwrap_or_else(|| emitter.new_block(false));
        emitter.builder.terminate(Terminator::Branch {
            condition,
            then: self.exits[&next],
            otherwise,
        });
        emitter.builder.block = otherwise;
    }
}

/// A value that is zero if all of these shadows are. Ranges that touch are read as one.
fn any_shadow(emitter: &mut Emitter, values: &[Value], ranges: &[Range]) -> Value {
    let mut ranges = ranges.to_vec();
    ranges.sort_unstable();
    ranges.dedup_by(|next, joined| {
        let touches = next.base == joined.base && next.offset <= joined.end();
        if touches {
            joined.size = next.end().max(joined.end()).abs_diff(joined.offset);
        }
        touches
    });
    let mut shadows: Vec<Value> = values.iter().map(|&value| emitter.state(value).shadow).collect();
    for Range { base, offset, size } in ranges {
        let base = emitter.at_use(base);
        let address = emitter.builder.field(base, offset);
        shadows.push(emitter.any_poison(address, size));
    }
    emitter.bits().union(shadows)
}
