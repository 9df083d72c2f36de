//! The slow version of a function, and the crossings between it and the fast one.
//!
//! The slow version has only the code in which a speculated shadow can be live. It comes back as
//! soon as none is, and at the head of a loop if those that are live are all zero. It comes back to
//! just after the last effect or test, so that the fast version repeats any arithmetic in between
//! and keeps its instructions together.

use super::emit::{Emitter, State, Version};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Loc, Op, Terminator, Type, UnaryOp, Value};

/// A value, its shadow and its origin can each be defined in both versions. They are emitted as
/// variables, and put back in SSA form at the end.
#[derive(Default)]
pub struct Variables {
    /// The definitions of each, by its name.
    definitions: BTreeMap<Value, Vec<Value>>,
}

impl Variables {
    fn add(&mut self, name: Value, definition: Value) {
        self.definitions.entry(name).or_insert_with(|| vec![name]).push(definition);
    }

    pub fn repair(self, function: &mut Function) {
        let variables: Vec<Vec<Value>> = self.definitions.into_values().collect();
        crate::optimize::ssa::repair(function, &variables);
    }
}

impl Emitter<'_> {
    fn variables(&mut self) -> &mut Variables {
        self.variables.as_mut().expect("with one version, a state is defined before it is used")
    }

    pub fn name_state(&mut self, value: Value) -> State {
        let mut state = self.defined(self.original.ty(value));
        let origins = self.runtime.origins;
        for part in [&mut state.shadow].into_iter().chain(origins.then_some(&mut state.origin)) {
            let function = &mut *self.builder.function;
            *part = function.add_inst(
                Op::Unary(UnaryOp::Copy, *part),
                function.ty(*part),
                Loc::default(),
            );
            self.variables().definitions.insert(*part, vec![*part]);
        }
        self.states[value] = Some(state);
        state
    }

    /// Makes instructions that define nothing else definitions of the value's state.
    pub fn list_state(&mut self, value: Value, state: State) {
        let name = self.states[value].unwrap_or_else(|| self.name_state(value));
        self.variables().add(name.shadow, state.shadow);
        if self.runtime.origins {
            self.variables().add(name.origin, state.origin);
        }
    }

    pub fn assign_state(&mut self, value: Value, mut state: State) {
        state.shadow = self.builder.unary(UnaryOp::Copy, state.shadow);
        if self.runtime.origins {
            state.origin = self.builder.unary(UnaryOp::Copy, state.origin);
        }
        self.list_state(value, state);
    }

    pub fn place_copy(&mut self, inst: Value, op: Op) -> Value {
        let ty = self.original.ty(inst);
        let copy = self.builder.push(op, ty);
        if ty != Type::Void {
            self.variables().add(inst, copy);
        }
        copy
    }

    fn jump(&mut self, target: Block) {
        self.builder.terminate(Terminator::Jump(target));
    }
}

/// A place in an original block: before the instruction at `position`, and before or after the
/// test that this instruction may need.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    block: Block,
    position: usize,
    is_past_test: bool,
}

#[derive(Default)]
pub struct Crossings {
    /// Where the test that belongs to an instruction goes when it fails.
    exits: FxHashMap<Value, Block>,
    /// Where the slow version comes back.
    returns: FxHashMap<Point, Block>,
    /// The slow version's blocks, by the original block and the position at which they start.
    entries: BTreeMap<(Block, usize), Block>,
    /// The slow version of an original block's φs.
    heads: IndexVec<Block, Option<Block>>,
    pending_heads: Vec<Block>,
}

/// Whether any speculated shadow is live, at each position of a block.
type AnyLive = Vec<bool>;

pub fn emit_slow(emitter: &mut Emitter, cfg: &Cfg) -> Crossings {
    let mut crossings = Crossings::default();
    if emitter.variables.is_none() {
        return crossings;
    }
    emitter.version = Version::Slow;
    crossings.heads.resize(emitter.original.blocks.len(), None);
    for &block in &cfg.order {
        let any_live = crossings.emit_exits(emitter, block);
        let starts = crossings.entries.range((block, 0)..=(block, usize::MAX));
        for (position, start) in
            starts.map(|(&(_, position), &start)| (position, start)).collect::<Vec<_>>()
        {
            emitter.builder.block = start;
            crossings.emit_run(emitter, block, position, &any_live, true);
        }
    }
    while let Some(block) = crossings.pending_heads.pop() {
        crossings.emit_head(emitter, cfg, block);
    }
    crossings
}

impl Crossings {
    /// Emits where each of the block's tests leads. The fast version kept no speculated shadow,
    /// so those that are live start as zero.
    fn emit_exits(&mut self, emitter: &mut Emitter, block: Block) -> AnyLive {
        let (body, plan, speculation) = (emitter.original, emitter.plan, emitter.speculation);
        let insts = &body.blocks[block].insts;
        let mut any_live = vec![false; insts.len() + 1];
        speculation.walk_live(body, plan, block, |position, live| {
            any_live[position] = !live.is_empty();
            let after_load =
                insts[..position].last().filter(|&&load| speculation.is_tested_load(body, load));
            let before_use = insts
                .get(position)
                .filter(|&&user| !speculation.tested_before(body, plan, user).is_empty());
            for &tested in after_load.into_iter().chain(before_use) {
                emitter.builder.loc = body.insts[tested].loc;
                emitter.builder.block = emitter.new_block(true);
                self.exits.insert(tested, emitter.builder.block);
                for &value in live {
                    let state = match *body.op(value) {
                        Op::Load { address, .. } if value == tested => {
                            emitter.reload_state(address, body.ty(value))
                        }
                        _ => emitter.defined(body.ty(value)),
                    };
                    emitter.define(value, state);
                }
                let entry = *self
                    .entries
                    .entry((block, position))
                    .or_insert_with(|| emitter.new_block(true));
                emitter.jump(entry);
            }
        });
        any_live
    }

    fn emit_head(&mut self, emitter: &mut Emitter, cfg: &Cfg, block: Block) {
        let body = emitter.original;
        emitter.builder.block = self.heads[block].expect("a pending head has a block");
        body.phis(block).for_each(|phi| emitter.instruction(phi));
        let start = body.phis(block).count();
        let (mut any_live, mut live_in) =
            (vec![false; body.blocks[block].insts.len() + 1], Vec::new());
        emitter.speculation.walk_live(body, emitter.plan, block, |position, live| {
            any_live[position] = !live.is_empty();
            if position == start {
                live_in = live.to_vec();
            }
        });
        let heads_loop =
            cfg.predecessors[block].iter().any(|&from| cfg.position(from) >= cfg.position(block));
        if heads_loop && !live_in.is_empty() {
            let shadows: Vec<Value> =
                live_in.iter().map(|&value| emitter.state(value).shadow).collect();
            let condition = emitter.bits().union(shadows);
            let (then, otherwise) = (emitter.new_block(true), self.way_back(emitter, block, start));
            emitter.builder.terminate(Terminator::Branch { condition, then, otherwise });
            emitter.builder.block = then;
        }
        self.emit_run(emitter, block, start, &any_live, false);
    }

    /// Emits slow code from `start` up to the next entry, the way back, or the end of the block.
    fn emit_run(
        &mut self,
        emitter: &mut Emitter,
        block: Block,
        start: usize,
        any_live: &AnyLive,
        is_entry: bool,
    ) {
        let (body, plan) = (emitter.original, emitter.plan);
        let insts = &body.blocks[block].insts;
        for position in start..=insts.len() {
            let is_own_entry = is_entry && position == start;
            let next = insts.get(position).copied();
            let needs_slow = is_own_entry
                && next.is_some_and(|inst| {
                    !emitter.speculation.tested_before(body, plan, inst).is_empty()
                });
            if !any_live[position] && !needs_slow {
                let back = self.way_back(emitter, block, position);
                return emitter.jump(back);
            }
            if let Some(&entry) = self.entries.get(&(block, position)).filter(|_| !is_own_entry) {
                return emitter.jump(entry);
            }
            next.into_iter().for_each(|inst| emitter.instruction(inst));
        }
        for target in body.blocks[block].terminator.successors() {
            if self.heads[target].is_none() {
                self.heads[target] = Some(emitter.new_block(true));
                self.pending_heads.push(target);
            }
        }
        emitter.terminator(block, |target| self.heads[target].expect("it was just made"));
    }

    /// The fast version's block in which to go on, when the slow one has come to `position`.
    fn way_back(&mut self, emitter: &mut Emitter, block: Block, position: usize) -> Block {
        let (body, speculation) = (emitter.original, emitter.speculation);
        let mut earlier = body.blocks[block].insts[..position].iter().enumerate().rev();
        let point = earlier.find_map(|(position, &inst)| {
            let op = body.op(inst);
            let is_effect = op.has_effect() && !matches!(op, Op::Check { .. });
            if is_effect || matches!(op, Op::Phi(_)) || speculation.is_tested_load(body, inst) {
                return Some(Point { block, position: position + 1, is_past_test: false });
            }
            self.exits.contains_key(&inst).then_some(Point { block, position, is_past_test: true })
        });
        let point = point.unwrap_or(Point { block, position: 0, is_past_test: false });
        *self.returns.entry(point).or_insert_with(|| {
            let back = emitter.builder.function.add_block();
            emitter.builder.function.blocks[back].cold = body.blocks[block].cold;
            back
        })
    }

    /// Emits one instruction of the fast version, with its test and the ways back around it.
    pub fn emit_main(&mut self, emitter: &mut Emitter, block: Block, position: usize, inst: Value) {
        let (body, plan) = (emitter.original, emitter.plan);
        emitter.builder.loc = body.insts[inst].loc;
        self.arrive(emitter, Point { block, position, is_past_test: false });
        match (self.exits.get(&inst), body.op(inst)) {
            (None, _) => emitter.instruction(inst),
            (Some(&exit), &Op::Load { address, .. }) => {
                emitter.instruction(inst);
                let shadow = emitter.load_shadow(address, body.ty(inst));
                self.test(
                    emitter,
                    shadow,
                    exit,
                    Point { block, position: position + 1, is_past_test: false },
                );
            }
            (Some(&exit), _) => {
                let tested = emitter.speculation.tested_before(body, plan, inst);
                let shadows: Vec<Value> =
                    tested.into_iter().map(|value| emitter.state(value).shadow).collect();
                let shadow = emitter.bits().union(shadows);
                self.test(emitter, shadow, exit, Point { block, position, is_past_test: true });
                emitter.instruction(inst);
            }
        }
    }

    pub fn finish_main(&mut self, emitter: &mut Emitter, block: Block) {
        let position = emitter.original.blocks[block].insts.len();
        self.arrive(emitter, Point { block, position, is_past_test: false });
    }

    fn test(&mut self, emitter: &mut Emitter, condition: Value, exit: Block, next: Point) {
        let otherwise = self.returns.remove(&next).unwrap_or_else(|| emitter.new_block(false));
        emitter.builder.terminate(Terminator::Branch { condition, then: exit, otherwise });
        emitter.builder.block = otherwise;
    }

    fn arrive(&mut self, emitter: &mut Emitter, point: Point) {
        if let Some(block) = self.returns.remove(&point) {
            emitter.jump(block);
            emitter.builder.block = block;
        }
    }
}
