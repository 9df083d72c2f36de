//! Sparse conditional constant propagation (Wegman and Zadeck), of numbers and of the addresses of
//! symbols, and through loads from data that never changes. An `Undef` is no constant.

use super::Context;
use super::combine::evaluate;
use super::edit::{Replacements, homes, taken_edge};
use super::users::Users;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{
    Access, BinaryOp, Block, Condition, Definition, Function, Linkage, Op, Symbol, Type, UnaryOp,
    Value,
};

#[derive(Clone, Copy, PartialEq)]
enum Known {
    /// Its instruction has not been seen to run.
    Nothing,
    Bits(u128),
    Address(Symbol, i64),
    Varying,
}

impl Known {
    fn meet(self, other: Known) -> Known {
        match (self, other) {
            (Known::Nothing, known) | (known, Known::Nothing) => known,
            _ if self == other => self,
            _ => Known::Varying,
        }
    }

    fn bits(self) -> Option<u128> {
        if let Known::Bits(bits) = self { Some(bits) } else { None }
    }
}

/// Branches are left with constant conditions, for the simplification of control flow to remove.
pub fn propagate_constants(function: &mut Function, context: &Context) {
    let known = Solver::solve(function, context);
    let mut replacements = Replacements::default();
    for value in function.placed().collect::<Vec<_>>() {
        match known[value] {
            Known::Bits(bits) => {
                replacements.insert(value, function.constant(function.ty(value), bits));
            }
            Known::Address(symbol, 0) => {
                replacements.insert(value, function.symbol_address(symbol));
            }
            Known::Address(symbol, offset) if matches!(function.op(value), Op::Load { .. }) => {
                function.insts[value].op =
                    Op::Field { base: function.symbol_address(symbol), offset };
            }
            _ => {}
        }
    }
    replacements.apply(function);
}

struct Solver<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    known: IndexVec<Value, Known>,
    reached: IndexVec<Block, bool>,
    taken: FxHashSet<(Block, Block)>,
    changed: Vec<Value>,
    newly_reached: Vec<Block>,
}

impl Solver<'_> {
    fn solve(function: &Function, context: &Context) -> IndexVec<Value, Known> {
        let initial = |inst: &usher_ir::Inst| match inst.op {
            Op::Const(bits) => Known::Bits(bits),
            Op::Symbol(symbol) => Known::Address(symbol, 0),
            Op::Slot(_) | Op::Param(_) => Known::Varying,
            _ => Known::Nothing,
        };
        let mut solver = Solver {
            function,
            context,
            known: function.insts.iter().map(initial).collect(),
            reached: index_vec![false; function.blocks.len()],
            taken: FxHashSet::default(),
            changed: Vec::new(),
            newly_reached: vec![Function::ENTRY],
        };
        let (users, homes) = (Users::new(function), homes(function));
        let mut deciding: FxHashMap<Value, SmallVec<[Block; 2]>> = FxHashMap::default();
        for (block, data) in function.blocks.iter_enumerated() {
            data.terminator
                .operand()
                .inspect(|&value| deciding.entry(value).or_default().push(block));
        }
        loop {
            if let Some(value) = solver.changed.pop() {
                for &user in users.of(value) {
                    if let Some(block) = homes[user].filter(|&block| solver.reached[block]) {
                        solver.update(user, block);
                    }
                }
                for &block in deciding.get(&value).into_iter().flatten() {
                    solver.leave(block);
                }
            } else if let Some(block) = solver.newly_reached.pop() {
                if !std::mem::replace(&mut solver.reached[block], true) {
                    function.blocks[block]
                        .insts
                        .iter()
                        .for_each(|&inst| solver.update(inst, block));
                    solver.leave(block);
                }
            } else {
                return solver.known;
            }
        }
    }

    fn update(&mut self, value: Value, block: Block) {
        if self.known[value] != Known::Varying {
            self.lower(value, self.compute(value, block));
        }
    }

    fn lower(&mut self, value: Value, found: Known) {
        let lowered = self.known[value].meet(found);
        if std::mem::replace(&mut self.known[value], lowered) != lowered {
            self.changed.push(value);
        }
    }

    fn leave(&mut self, block: Block) {
        let terminator = &self.function.blocks[block].terminator;
        match terminator.operand().map_or(Known::Varying, |operand| self.known[operand]) {
            _ if !self.reached[block] => {}
            Known::Nothing => {}
            Known::Bits(bits) => _ = taken_edge(terminator, bits).map(|to| self.take(block, to)),
            _ => terminator.successors().for_each(|to| self.take(block, to)),
        }
    }

    fn take(&mut self, from: Block, to: Block) {
        let function = self.function;
        if function.phis(to).next().is_some() && self.taken.insert((from, to)) && self.reached[to] {
            function.phis(to).for_each(|phi| self.update(phi, to));
        }
        if !self.reached[to] {
            self.newly_reached.push(to);
        }
    }

    fn compute(&self, value: Value, block: Block) -> Known {
        let (op, ty) = (self.function.op(value), self.function.ty(value));
        if let Op::Phi(inputs) = op {
            let arriving = inputs.iter().filter(|input| self.taken.contains(&(input.0, block)));
            return arriving.fold(Known::Nothing, |known, input| known.meet(self.known[input.1]));
        }
        let is_zero = |operand: Value| self.known[operand] == Known::Bits(0);
        match *op {
            Op::Load { address, access: Access::PLAIN } => match self.known[address] {
                Known::Address(symbol, offset) => load(self.context, symbol, offset, ty),
                _ => None,
            },
            _ if !op.is_arithmetic() => None,
            Op::Binary(BinaryOp::And | BinaryOp::Mul, a, b) if is_zero(a) || is_zero(b) => {
                Some(Known::Bits(0))
            }
            Op::Select { condition, then, otherwise } => self.known[condition]
                .bits()
                .map(|bits| self.known[if bits != 0 { then } else { otherwise }]),
            _ => evaluate(self.function, op, ty, |operand| self.known[operand].bits())
                .map(Known::Bits)
                .or_else(|| self.with_address(op)),
        }
        .unwrap_or(Known::Varying)
    }

    fn with_address(&self, op: &Op) -> Option<Known> {
        let moved = |base: Value, step: i64| match self.known[base] {
            Known::Address(symbol, offset) => {
                Some(Known::Address(symbol, offset.wrapping_add(step)))
            }
            _ => None,
        };
        match *op {
            Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, base) => moved(base, 0),
            Op::Field { base, offset } => moved(base, offset),
            Op::Index { base, index, stride, .. } => {
                moved(base, (self.known[index].bits()? as i64).wrapping_mul(stride as i64))
            }
            Op::Compare(how @ (Condition::Eq | Condition::Ne), a, b) => {
                let equal = match (self.known[a], self.known[b]) {
                    (Known::Address(a, x), Known::Address(b, y)) if a == b => x == y,
                    (Known::Address(symbol, 0), Known::Bits(0))
                        if self.context.module.symbols.get(symbol)?.linkage != Linkage::Weak =>
                    {
                        false
                    }
                    _ => return None,
                };
                Some(Known::Bits((equal == (how == Condition::Eq)).into()))
            }
            _ => None,
        }
    }
}

/// The number that a load at `offset` in a global always gives.
pub fn constant_bits(context: &Context, symbol: Symbol, offset: i64, ty: Type) -> Option<u128> {
    load(context, symbol, offset, ty)?.bits()
}

fn load(context: &Context, symbol: Symbol, offset: i64, ty: Type) -> Option<Known> {
    let global = context.module.symbols.get(symbol).filter(|global| global.is_final())?;
    let Definition::Data(data) = &global.definition else { return None };
    let start = u64::try_from(offset).ok()?;
    let end = start + u64::from(ty.bytes());
    if end > data.size || !data.read_only && context.facts.usage(symbol).is_written {
        return None;
    }
    match data.relocations.iter().find(|each| each.offset < end && start < each.offset + 8) {
        Some(pointer) => (pointer.offset == start && ty == Type::PTR)
            .then_some(Known::Address(pointer.target, pointer.addend)),
        None => {
            let byte = |at: u64| data.bytes.get(at as usize).map_or(0, |&byte| u128::from(byte));
            Some(Known::Bits((start..end).rev().fold(0, |bits, at| bits << 8 | byte(at))))
        }
    }
}
