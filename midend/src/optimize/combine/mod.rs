//! Folds constants and rewrites short chains of arithmetic into shorter ones.
//!
//! A rule that does not ask whether an operand [`is_defined`](Combiner::is_defined) gives the same
//! shadow on both sides for all operands, by the table in `spec/verdict.md`.

mod binary;
mod bits;
mod compare;

pub use compare::{inverse, swapped};

use super::Shadows;
use super::defined::Defined;
use super::edit::Replacements;
use usher_ir::cfg::Cfg;
use usher_ir::{
    BinaryOp, Block, CastOp, Condition, Function, Loc, Op, Terminator, Type, UnaryOp, Value, eval,
};

pub fn combine(function: &mut Function, shadows: Shadows) {
    let order = Cfg::new(function).order;
    let defined = Defined::new(function, shadows);
    let mut replacements = Replacements::default();
    let mut combiner =
        Combiner { function, shadows, defined, placed: Vec::new(), loc: Loc::default() };
    for block in order {
        for value in std::mem::take(&mut combiner.function.blocks[block].insts) {
            let inst = &mut combiner.function.insts[value];
            inst.op.map_operands(|operand| replacements.resolve(operand));
            combiner.loc = inst.loc;
            if inst.op.is_arithmetic() {
                let (op, ty) = (inst.op.clone(), inst.ty);
                if let Some(simpler) = combiner.simplify(&op, ty) {
                    replacements.insert(value, simpler);
                    continue;
                }
            }
            if combiner.simplify_effect(value) {
                combiner.placed.push(value);
            }
        }
        let data = &mut combiner.function.blocks[block];
        data.terminator.map_operand(|operand| replacements.resolve(operand));
        data.insts = std::mem::take(&mut combiner.placed);
        combiner.simplify_branch(block);
    }
    replacements.apply(function);
}

/// The result of an arithmetic `op`, if `bits` knows its operands and it does not trap.
pub fn evaluate(
    function: &Function,
    op: &Op,
    ty: Type,
    mut bits: impl FnMut(Value) -> Option<u128>,
) -> Option<u128> {
    let result = match *op {
        Op::Unary(op, a) => eval::unary(op, ty, bits(a)?),
        Op::Binary(op, a, b) => eval::binary(op, ty, bits(a)?, bits(b)?)?,
        Op::Compare(how, a, b) => eval::compare(how, function.ty(a), bits(a)?, bits(b)?).into(),
        Op::Cast(op, a) => eval::cast(op, function.ty(a), ty, bits(a)?),
        Op::Select { condition, then, otherwise } => {
            let chosen = if bits(condition)? != 0 { then } else { otherwise };
            bits(chosen)?
        }
        Op::Field { base, offset } => bits(base)?.wrapping_add(offset as u128),
        Op::Index { base, index, stride, .. } => {
            bits(base)?.wrapping_add(bits(index)? * u128::from(stride))
        }
        _ => return None,
    };
    Some(result & ty.mask())
}

struct Combiner<'a> {
    function: &'a mut Function,
    shadows: Shadows,
    defined: Defined,
    /// The current block so far.
    placed: Vec<Value>,
    loc: Loc,
}

impl Combiner<'_> {
    fn is_defined(&self, value: Value) -> bool {
        self.defined.contains(self.function, value)
    }

    fn op(&self, value: Value) -> &Op {
        self.function.op(value)
    }

    fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    fn bits(&self, value: Value) -> Option<u128> {
        self.function.as_constant(value)
    }

    fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.function.constant(ty, bits)
    }

    /// `(op, x, c)` if `value` is `x op c` for a constant `c`.
    fn with_constant(&self, value: Value) -> Option<(BinaryOp, Value, u128)> {
        let Op::Binary(op, left, right) = *self.op(value) else { return None };
        Some((op, left, self.bits(right)?))
    }

    /// Places the simplest form of `op` before the current instruction.
    fn emit(&mut self, op: Op, ty: Type) -> Value {
        self.simplify(&op, ty).unwrap_or_else(|| {
            let value = self.function.add_inst(op, ty, self.loc);
            self.placed.push(value);
            value
        })
    }

    fn emit_with_constant(&mut self, op: BinaryOp, left: Value, bits: u128) -> Value {
        let ty = self.ty(left);
        let right = self.constant(ty, bits);
        self.emit(Op::Binary(op, left, right), ty)
    }

    /// Truncates, or widens by `extension`.
    fn emit_resize(&mut self, value: Value, to: Type, extension: CastOp) -> Value {
        match self.ty(value).bits().cmp(&to.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Less => self.emit(Op::Cast(extension, value), to),
            std::cmp::Ordering::Greater => self.emit(Op::Cast(CastOp::Trunc, value), to),
        }
    }

    fn simplify(&mut self, op: &Op, ty: Type) -> Option<Value> {
        if let Some(bits) = evaluate(self.function, op, ty, |operand| self.bits(operand)) {
            return Some(self.constant(ty, bits));
        }
        match *op {
            Op::Unary(op, operand) => self.unary(op, operand),
            Op::Binary(op, left, right) => self.binary(op, left, right),
            Op::Compare(condition, left, right) => self.compare(condition, left, right),
            Op::Cast(op, operand) => self.cast(op, operand, ty),
            Op::Select { condition, then, otherwise } => self.select(condition, then, otherwise),
            Op::Field { base, offset } => self.field(base, offset),
            Op::Index { base, index, stride, length } => self.index(base, index, stride, length),
            _ => None,
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: Value) -> Option<Value> {
        match (op, self.op(operand)) {
            (UnaryOp::Copy, _) => Some(operand),
            (UnaryOp::Freeze, _) if self.is_defined(operand) => Some(operand),
            (UnaryOp::Not | UnaryOp::FNeg | UnaryOp::ByteSwap, &Op::Unary(inner, original)) => {
                (inner == op).then_some(original)
            }
            _ => None,
        }
    }

    fn cast(&mut self, op: CastOp, operand: Value, to: Type) -> Option<Value> {
        use CastOp::{Bitcast, SExt, Trunc, ZExt};
        let from = self.ty(operand);
        match (op, self.op(operand)) {
            (Bitcast, &Op::Cast(Bitcast, x)) if self.ty(x) == to && from != Type::F80 => Some(x),
            (Trunc, &Op::Cast(inner @ (Trunc | ZExt | SExt), x))
            | (ZExt | SExt, &Op::Cast(inner @ ZExt, x))
            | (SExt, &Op::Cast(inner @ SExt, x)) => Some(self.emit_resize(x, to, inner)),
            (ZExt, &Op::Cast(Trunc, x)) if self.possible_bits(x) <= from.mask() => {
                Some(self.emit_resize(x, to, ZExt))
            }
            (SExt, _) if self.is_non_negative(operand) => {
                Some(self.emit(Op::Cast(ZExt, operand), to))
            }
            (Trunc, _) => {
                let narrower = self.keeping_bits(operand, to.mask())?;
                Some(self.emit(Op::Cast(Trunc, narrower), to))
            }
            _ => None,
        }
    }

    fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
        let ty = self.ty(then);
        if let Some(bits) = self.bits(condition) {
            return Some(if bits != 0 { then } else { otherwise });
        }
        if let Some((condition, negated)) = self.simpler_condition(condition) {
            let (then, otherwise) = if negated { (otherwise, then) } else { (then, otherwise) };
            return Some(self.emit(Op::Select { condition, then, otherwise }, ty));
        }
        if !self.is_defined(condition) {
            return None;
        }
        let test = match (self.bits(then), self.bits(otherwise)) {
            _ if then == otherwise => return Some(then),
            (Some(1), Some(0)) if ty.is_int() => Condition::Ne,
            (Some(0), Some(1)) if ty.is_int() => Condition::Eq,
            _ => return None,
        };
        let truth = self.emit_comparison(test, condition, 0);
        Some(self.emit_resize(truth, ty, CastOp::ZExt))
    }

    fn field(&mut self, base: Value, offset: i64) -> Option<Value> {
        match *self.op(base) {
            _ if offset == 0 => Some(base),
            Op::Field { base, offset: first } if self.is_defined(base) => {
                Some(self.emit(Op::Field { base, offset: first.wrapping_add(offset) }, Type::PTR))
            }
            _ => None,
        }
    }

    fn index(
        &mut self,
        base: Value,
        index: Value,
        stride: u64,
        length: Option<u32>,
    ) -> Option<Value> {
        // The points-to analysis tells an element from a member by the instruction.
        let is_late = self.shadows == Shadows::Ignored;
        let scaled = |bits: u128| (bits as i64).wrapping_mul(stride as i64);
        if let Some(bits) = self.bits(index) {
            let allowed = is_late || matches!(self.op(base), Op::Slot(_) | Op::Symbol(_));
            return allowed.then(|| self.emit(Op::Field { base, offset: scaled(bits) }, Type::PTR));
        }
        if !is_late || length.is_some() {
            return None;
        }
        let (BinaryOp::Add, index, step) = self.with_constant(index)? else { return None };
        let base = self.emit(Op::Index { base, index, stride, length }, Type::PTR);
        Some(self.emit(Op::Field { base, offset: scaled(step) }, Type::PTR))
    }

    /// A value that is zero just when `condition` is, or just when it is not if the flag is set.
    fn simpler_condition(&self, condition: Value) -> Option<(Value, bool)> {
        match *self.op(condition) {
            Op::Cast(CastOp::ZExt | CastOp::SExt, narrow) => Some((narrow, false)),
            Op::Compare(test @ (Condition::Eq | Condition::Ne), tested, zero) => {
                (self.bits(zero) == Some(0)).then_some((tested, test == Condition::Eq))
            }
            _ => None,
        }
    }

    fn simplify_branch(&mut self, block: Block) {
        while let Terminator::Branch { condition, then, otherwise } =
            self.function.blocks[block].terminator
            && let Some((condition, negated)) = self.simpler_condition(condition)
        {
            let (then, otherwise) = if negated { (otherwise, then) } else { (then, otherwise) };
            self.function.blocks[block].terminator =
                Terminator::Branch { condition, then, otherwise };
        }
    }

    /// Simplifies an instruction that is not arithmetic, and says whether it is still needed.
    fn simplify_effect(&mut self, inst: Value) -> bool {
        match *self.op(inst) {
            Op::Check { value, kind } => {
                let value = self.undefined_with(value);
                self.function.insts[inst].op = Op::Check { value, kind };
                !matches!(self.op(value), Op::Const(_) | Op::Symbol(_) | Op::Slot(_))
            }
            Op::Copy { size, .. } | Op::Fill { size, .. } => self.bits(size) != Some(0),
            _ => true,
        }
    }

    /// The earliest value that has an undefined bit just when `value` has.
    fn undefined_with(&self, mut value: Value) -> Value {
        loop {
            value = match *self.op(value) {
                Op::Field { base: source, .. }
                | Op::Cast(CastOp::ZExt | CastOp::SExt, source)
                | Op::Unary(UnaryOp::Not | UnaryOp::Neg, source) => source,
                Op::Index { base: source, index: fixed, .. }
                | Op::Binary(BinaryOp::Add | BinaryOp::Xor, source, fixed)
                    if self.bits(fixed).is_some() =>
                {
                    source
                }
                _ => return value,
            };
        }
    }
}
