//! Decides which shadows the fast version of a function computes, and which it takes to be zero.
//!
//! Loaded values are nearly always defined. So the fast version tests a load's shadow once, and
//! from there on treats the value as ⊤. If the test fails, the slow version takes over for as long
//! as such a shadow is live.

use super::known_clean::{KnownClean, Range};
use crate::plan::{FunctionPlan, Sources};
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::Cfg;
use usher_ir::{BinaryOp, Block, CastOp, Function, Op, Terminator, UnaryOp, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The plan gives it no shadow.
    Defined,
    /// Both versions compute its shadow, because it may well be undefined in a correct program.
    Carried,
    /// Only the slow version does.
    Speculated,
    /// A load that nothing but arithmetic parts from this check, so the check is made at the load.
    Checked(Value),
}

/// What the fast version tests before an instruction or a terminator.
pub struct Guard<'a> {
    /// The carried operands of a speculated instruction.
    pub carried: Sources,
    pub ranges: &'a [Range],
}

impl Guard<'_> {
    pub fn is_empty(&self) -> bool {
        self.carried.is_empty() && self.ranges.is_empty()
    }
}

/// How many bitwise operations may stand between a carried load and its store.
const MASKING_DEPTH: usize = 4;

pub struct Speculation {
    pub modes: IndexVec<Value, Mode>,
    pub known: KnownClean,
    /// The speculated shadows that are live at the end of each block.
    live_out: IndexVec<Block, Vec<Value>>,
}

impl Speculation {
    /// Without `enabled`, every shadow is carried and there is no slow version.
    pub fn new(
        body: &Function,
        cfg: &Cfg,
        plan: &FunctionPlan,
        enabled: bool,
        recover: bool,
    ) -> Speculation {
        let tracked =
            if enabled && !body.calls_returns_twice() { Mode::Speculated } else { Mode::Carried };
        let modes =
            plan.decisions.iter().map(|it| if it.tracked { tracked } else { Mode::Defined });
        let mut speculation = Speculation {
            modes: modes.collect(),
            known: KnownClean::default(),
            live_out: IndexVec::new(),
        };
        if tracked == Mode::Speculated {
            if !recover {
                cfg.order
                    .iter()
                    .for_each(|&block| speculation.move_checks_to_loads(body, plan, block));
            }
            speculation.find_carried(body, cfg, plan);
            speculation.find_live(body, cfg, plan);
            speculation.known = KnownClean::new(body, cfg, plan, &speculation.modes);
        }
        speculation
    }

    pub fn has_tests(&self) -> bool {
        self.modes.iter().any(|&mode| mode == Mode::Speculated) || !self.known.probes.is_empty()
    }

    /// A check never moves above an effect or an earlier check, so the first report is the same.
    fn move_checks_to_loads(&mut self, body: &Function, plan: &FunctionPlan, block: Block) {
        let mut loads: Vec<Value> = Vec::new();
        for &inst in &body.blocks[block].insts {
            match body.op(inst) {
                Op::Load { access, .. } if access.is_simple() => loads.push(inst),
                Op::Check { .. } => {
                    let mut passed = 0;
                    for &source in plan.checks.get(&inst).into_iter().flatten() {
                        match loads.iter().rposition(|&load| load == source) {
                            Some(position) => {
                                self.modes[source] = Mode::Checked(inst);
                                passed = passed.max(position + 1);
                            }
                            None if matches!(self.modes[source], Mode::Checked(_)) => {}
                            None => passed = loads.len(),
                        }
                    }
                    loads.drain(..passed);
                }
                op if op.has_effect() => loads.clear(),
                _ => {}
            }
        }
    }

    /// Variables that are set on some paths only, and values that are only copied, are carried.
    fn find_carried(&mut self, body: &Function, cfg: &Cfg, plan: &FunctionPlan) {
        let mut users: IndexVec<Value, Sources> = index_vec![Sources::new(); body.insts.len()];
        for &inst in cfg.order.iter().flat_map(|&block| &body.blocks[block].insts) {
            plan.inputs(body, inst).into_iter().for_each(|input| users[input].push(inst));
        }
        let mut work = Vec::new();
        for value in body.insts.indices().filter(|&value| self.modes[value] == Mode::Speculated) {
            match body.op(value) {
                Op::Load { .. } => {
                    work.extend(way_to_stores(body, &users, value).into_iter().flatten())
                }
                op if op.is_arithmetic() || matches!(op, Op::Phi(_)) => {}
                _ => work.push(value),
            }
        }
        while let Some(value) = work.pop() {
            if self.modes[value] == Mode::Speculated {
                self.modes[value] = Mode::Carried;
                let only_moves = |user: &Value| {
                    matches!(
                        body.op(*user),
                        Op::Phi(_) | Op::Select { .. } | Op::Unary(UnaryOp::Copy, _)
                    )
                };
                work.extend(users[value].iter().copied().filter(only_moves));
            }
        }
    }

    fn inputs_in(&self, mode: Mode, body: &Function, plan: &FunctionPlan, inst: Value) -> Sources {
        let mut inputs = plan.inputs(body, inst);
        inputs.retain(|input| self.modes[*input] == mode);
        inputs
    }

    pub fn guard(
        &self,
        body: &Function,
        plan: &FunctionPlan,
        block: Block,
        position: usize,
    ) -> Guard<'_> {
        let inst = body.blocks[block]
            .insts
            .get(position)
            .filter(|&&inst| self.modes[inst] == Mode::Speculated);
        Guard {
            carried: inst
                .map(|&inst| self.inputs_in(Mode::Carried, body, plan, inst))
                .unwrap_or_default(),
            ranges: self.known.probes.get(&(block, position)).map_or(&[], Vec::as_slice),
        }
    }

    pub fn is_tested_load(&self, body: &Function, inst: Value) -> bool {
        self.modes[inst] == Mode::Speculated
            && matches!(body.op(inst), Op::Load { .. })
            && !self.known.spared.contains(&inst)
    }

    fn returned(&self, body: &Function, plan: &FunctionPlan, block: Block) -> Option<Value> {
        match body.blocks[block].terminator {
            Terminator::Return(Some(result))
                if plan.returns_shadow && self.modes[result] == Mode::Speculated =>
            {
                Some(result)
            }
            _ => None,
        }
    }

    fn find_live(&mut self, body: &Function, cfg: &Cfg, plan: &FunctionPlan) {
        let mut uses = Vec::new();
        for &block in &cfg.order {
            for &inst in &body.blocks[block].insts {
                let inputs = self.inputs_in(Mode::Speculated, body, plan, inst);
                match body.op(inst) {
                    Op::Phi(arriving) => {
                        let used = arriving.iter().filter(|(from, input)| {
                            cfg.is_reachable(*from) && inputs.contains(input)
                        });
                        uses.extend(used.map(|&(from, input)| (input, from, true)));
                    }
                    _ => uses.extend(inputs.into_iter().map(|input| (input, block, false))),
                }
            }
            uses.extend(self.returned(body, plan, block).map(|result| (result, block, true)));
        }
        self.live_out = crate::optimize::liveness::Liveness::of_uses(body, cfg, uses).live_out;
    }

    /// Walks a block backward, and shows the speculated shadows that are live at each position
    /// after its φs. Position `n` lies before instruction `n`, and the last before the terminator.
    pub fn walk_live(
        &self,
        body: &Function,
        plan: &FunctionPlan,
        block: Block,
        mut visit: impl FnMut(usize, &[Value]),
    ) {
        let insts = &body.blocks[block].insts;
        let mut live = self.live_out[block].clone();
        visit(insts.len(), &live);
        for (position, &inst) in insts.iter().enumerate().skip(body.phis(block).count()).rev() {
            live.retain(|&value| value != inst);
            for input in self.inputs_in(Mode::Speculated, body, plan, inst) {
                if !live.contains(&input) {
                    live.push(input);
                }
            }
            visit(position, &live);
        }
    }
}

/// The values from `load` up to the stores, if it is only copied, or masked and merged as the
/// neighbours of a bit-field are.
fn way_to_stores(
    body: &Function,
    users: &IndexVec<Value, Sources>,
    load: Value,
) -> Option<Vec<Value>> {
    let mut way = vec![load];
    let mut next = 0;
    while let Some(&value) = way.get(next).filter(|_| next <= MASKING_DEPTH) {
        next += 1;
        for &user in &users[value] {
            match body.op(user) {
                Op::Store { .. } => {}
                Op::Binary(BinaryOp::And | BinaryOp::Or, ..)
                | Op::Cast(CastOp::ZExt | CastOp::Trunc, _) => way.push(user),
                _ => return None,
            }
        }
    }
    let has = |wanted| {
        way.iter().any(|&value| matches!(*body.op(value), Op::Binary(op, ..) if op == wanted))
    };
    (next == way.len() && has(BinaryOp::And) == has(BinaryOp::Or)).then_some(way)
}
