//! One function as it sees a new object: which of its values are addresses in it, and where.

use crate::optimize::loops::Loops;
use crate::points_to::{Callee, PointsTo, Site};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::OnceLock;
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Call, CastOp, FuncId, Function, Module, Op, Param, Slot, UnaryOp, Value};

/// How deep in calls an object is followed.
const DEEPEST: usize = 2;

pub struct Program<'a> {
    pub module: &'a Module,
    pub points_to: &'a PointsTo,
    shapes: IndexVec<FuncId, OnceLock<Shape>>,
}

pub struct Shape {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    /// Each placed instruction's block, and its position there.
    pub places: IndexVec<Value, (Block, usize)>,
    /// The values of the slots and parameters that are in use.
    floating: FxHashMap<Op, Value>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, points_to: &'a PointsTo) -> Program<'a> {
        let shapes = module.functions.iter().map(|_| OnceLock::new()).collect();
        Program { module, points_to, shapes }
    }

    pub fn shape(&self, function: FuncId) -> &Shape {
        self.shapes[function].get_or_init(|| Shape::new(&self.module.functions[function]))
    }

    pub fn slot_address(&self, function: FuncId, slot: Slot) -> Option<Value> {
        self.shape(function).floating.get(&Op::Slot(slot)).copied()
    }

    /// The name of the libc function that this instruction calls directly.
    pub fn libc_callee(&self, site: Site) -> Option<&'static str> {
        let body = &self.module.functions[site.function];
        let Op::Call(call) = body.op(site.value) else { return None };
        match self.points_to.callees(site) {
            [Callee::Libc(summary)] => body.as_symbol(call.callee).map(|_| summary.name),
            _ => None,
        }
    }
}

impl Shape {
    fn new(body: &Function) -> Shape {
        let cfg = Cfg::new(body);
        let dominators = Dominators::new(&cfg);
        let mut places = index_vec![(Function::ENTRY, 0); body.insts.len()];
        for (block, data) in body.blocks.iter_enumerated() {
            for (position, &inst) in data.insts.iter().enumerate() {
                places[inst] = (block, position);
            }
        }
        let floating = (body.insts.iter_enumerated())
            .filter(|(_, inst)| matches!(inst.op, Op::Slot(_) | Op::Param(_)))
            .map(|(value, inst)| (inst.op.clone(), value))
            .collect();
        Shape { loops: Loops::new(&cfg, &dominators), cfg, dominators, places, floating }
    }
}

pub struct Frame<'a> {
    pub program: &'a Program<'a>,
    pub function: FuncId,
    /// The object's address, or the parameter that points into it.
    pub root: Value,
    pub caller: Option<(&'a Frame<'a>, &'a Call)>,
}

/// Indices with their strides, sorted.
pub type Terms = SmallVec<[(Value, u64); 2]>;

/// The root, plus each index times its stride, plus the offset.
pub struct Address {
    pub terms: Terms,
    pub offset: i64,
}

impl<'a> Frame<'a> {
    pub fn body(&self) -> &'a Function {
        &self.program.module.functions[self.function]
    }

    pub fn shape(&self) -> &'a Shape {
        self.program.shape(self.function)
    }

    /// Whether `value` comes from the root by steps alone.
    pub fn is_derived(&self, mut value: Value) -> bool {
        while let Some(base) = step_from(self.body().op(value)).filter(|_| value != self.root) {
            value = base;
        }
        value == self.root
    }

    pub fn address(&self, mut value: Value) -> Option<Address> {
        let (body, mut terms, mut offset) = (self.body(), Terms::new(), 0i64);
        while value != self.root {
            let step = match *body.op(value) {
                Op::Field { offset, .. } => offset,
                Op::Index { index, stride, .. } => match body.as_constant(index) {
                    Some(index) => (index as i64).checked_mul(i64::try_from(stride).ok()?)?,
                    None => {
                        terms.push((unextended(body, index), stride));
                        0
                    }
                },
                _ => 0,
            };
            (value, offset) = (step_from(body.op(value))?, offset.checked_add(step)?);
        }
        terms.sort_unstable();
        Some(Address { terms, offset })
    }

    /// The frame of a known callee that gets the object through just one argument, and that one.
    pub fn callee(&'a self, inst: Value, call: &'a Call) -> Option<(Frame<'a>, Value)> {
        let program = self.program;
        let site = Site { function: self.function, value: inst };
        let &[Callee::Defined(function)] = program.points_to.callees(site) else { return None };
        let body = &program.module.functions[function];
        let mut given = call.args.iter().enumerate().filter(|&(_, &arg)| self.is_derived(arg));
        let (position, &arg) = given.next().filter(|_| given.next().is_none())?;
        let depth = std::iter::successors(self.caller, |(frame, _)| frame.caller).count();
        let is_plain = depth < DEEPEST
            && self.body().as_symbol(call.callee).is_some()
            && body.signature.params == call.signature.params
            && matches!(body.signature.params[position], Param::Scalar(..))
            && !body.calls_returns_twice();
        let root = *program.shape(function).floating.get(&Op::Param(position as u32))?;
        is_plain.then_some((Frame { program, function, root, caller: Some((self, call)) }, arg))
    }
}

/// The pointer that this instruction takes a step from.
pub fn step_from(op: &Op) -> Option<Value> {
    match *op {
        Op::Field { base, .. } | Op::Index { base, .. } | Op::Unary(UnaryOp::Copy, base) => {
            Some(base)
        }
        _ => None,
    }
}

/// The same number, provided that it is not negative.
pub fn unextended(body: &Function, mut value: Value) -> Value {
    while let Op::Cast(CastOp::SExt | CastOp::ZExt, narrow)
    | Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, narrow) = *body.op(value)
    {
        value = narrow;
    }
    value
}
