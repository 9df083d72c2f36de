//! The rules for binary operations on integers. A constant operand goes to the right.

use super::Combiner;
use usher_ir::BinaryOp::{AShr, Add, And, LShr, Mul, Or, SDiv, SRem, Shl, Sub, UDiv, URem, Xor};
use usher_ir::{BinaryOp, CastOp, Condition, Op, Type, UnaryOp, Value, eval};

impl Combiner<'_> {
    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        if !ty.is_int() {
            return None;
        }
        match (self.bits(left), self.bits(right)) {
            (_, Some(count)) if matches!(op, Shl | LShr | AShr) => {
                self.shift(op, left, (count % u128::from(ty.bits())) as u32)
            }
            (_, Some(bits)) => {
                self.by_constant(op, left, bits).or_else(|| self.merge_constants(op, left, bits))
            }
            (Some(_), _) if matches!(op, Add | Mul | And | Or | Xor) => {
                Some(self.emit(Op::Binary(op, right, left), ty))
            }
            (Some(0), _) if op == Sub => Some(self.emit(Op::Unary(UnaryOp::Neg, right), ty)),
            (Some(0), _) if matches!(op, Shl | LShr | AShr) && self.is_defined(right) => Some(left),
            _ => self.by_variable(op, left, right),
        }
    }

    fn by_constant(&mut self, op: BinaryOp, x: Value, bits: u128) -> Option<Value> {
        let ty = self.ty(x);
        let exponent = bits.is_power_of_two().then(|| u128::from(bits.trailing_zeros()));
        let divides_simply = exponent.is_some() && self.is_defined(x);
        Some(match op {
            Add | Sub | Or | Xor if bits == 0 => x,
            Mul if bits == 0 => self.constant(ty, 0),
            Or if bits == ty.mask() => self.constant(ty, bits),
            Xor if bits == ty.mask() => self.emit(Op::Unary(UnaryOp::Not, x), ty),
            Xor if bits == 1 && matches!(self.op(x), Op::Compare(..)) => {
                self.emit_comparison(Condition::Eq, x, 0)
            }
            Sub => self.emit_with_constant(Add, x, bits.wrapping_neg()),
            Mul => self.emit_with_constant(Shl, x, exponent?),
            And => return self.mask(x, bits),
            UDiv if divides_simply => self.emit_with_constant(LShr, x, exponent?),
            URem if divides_simply => self.emit_with_constant(And, x, bits - 1),
            SDiv if bits == 1 && divides_simply => x,
            SDiv | SRem if ty.signed(bits) > 0 && self.is_non_negative(x) => {
                self.emit_with_constant(if op == SDiv { UDiv } else { URem }, x, bits)
            }
            _ => return None,
        })
    }

    fn mask(&mut self, x: Value, mask: u128) -> Option<Value> {
        let possible = self.possible_bits(x);
        if possible & !mask == 0 {
            return Some(x);
        }
        if possible & mask == 0 {
            return Some(self.constant(self.ty(x), 0));
        }
        let simpler = self.keeping_bits(x, mask)?;
        Some(self.emit_with_constant(And, simpler, mask))
    }

    /// `(x op a) op b` is `x op (a op b)`, but each carry chain spreads undefined bits anew.
    fn merge_constants(&mut self, op: BinaryOp, left: Value, second: u128) -> Option<Value> {
        let (inner, x, first) = self.with_constant(left)?;
        let keeps_shadow = match op {
            And | Or | Xor => true,
            Add | Mul => self.is_defined(x),
            _ => false,
        };
        if inner != op || !keeps_shadow {
            return None;
        }
        let merged = eval::binary(op, self.ty(x), first, second)?;
        Some(self.emit_with_constant(op, x, merged))
    }

    fn shift(&mut self, op: BinaryOp, x: Value, count: u32) -> Option<Value> {
        let ty = self.ty(x);
        if count == 0 {
            return Some(x);
        }
        if op == AShr {
            return self.is_non_negative(x).then(|| self.emit_with_constant(LShr, x, count.into()));
        }
        let surviving = if op == Shl { ty.mask() >> count } else { ty.mask() >> count << count };
        if self.possible_bits(x) & surviving == 0 {
            return Some(self.constant(ty, 0));
        }
        if let Some(simpler) = self.keeping_bits(x, surviving) {
            return Some(self.emit_with_constant(op, simpler, count.into()));
        }
        let (inner, original, first) = self.with_constant(x)?;
        let total = first.saturating_add(count.into());
        match (inner, op) {
            (Shl, Shl) | (LShr, LShr) if total < ty.bits().into() => {
                Some(self.emit_with_constant(op, original, total))
            }
            (Shl, LShr) | (LShr | AShr, Shl) if first == count.into() => {
                let kept = eval::binary(op, ty, ty.mask(), first)?;
                Some(self.emit_with_constant(And, original, kept))
            }
            _ => None,
        }
    }

    fn by_variable(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        if left == right && matches!(op, And | Or) {
            return Some(left);
        }
        if matches!(op, Shl | LShr | AShr) {
            let count = self.simpler_count(right, ty)?;
            return Some(self.emit(Op::Binary(op, left, count), ty));
        }
        if !self.is_defined(left) || !self.is_defined(right) {
            return None;
        }
        match (op, self.op(left), self.op(right)) {
            (Sub | Xor, ..) if left == right => Some(self.constant(ty, 0)),
            (Sub, &Op::Binary(Add, a, b), _) if a == right || b == right => {
                Some(if a == right { b } else { a })
            }
            (Sub, &Op::Field { base, offset }, _) if base == right => {
                Some(self.constant(ty, offset as u128))
            }
            (Sub, &Op::Index { base, index, stride, .. }, _) if base == right => {
                Some(self.emit_with_constant(Mul, index, stride.into()))
            }
            (Add | Sub, _, &Op::Unary(UnaryOp::Neg, negated)) => {
                Some(self.emit(Op::Binary(if op == Add { Sub } else { Add }, left, negated), ty))
            }
            _ => None,
        }
    }

    /// A count that shifts a value of type `ty` as far as `count` does.
    fn simpler_count(&self, count: Value, ty: Type) -> Option<Value> {
        match *self.op(count) {
            Op::Cast(CastOp::ZExt | CastOp::SExt, narrow) => Some(narrow),
            _ => {
                let simpler = self.keeping_bits(count, u128::from(ty.bits() - 1))?;
                self.is_defined(count).then_some(simpler).filter(|&c| self.is_defined(c))
            }
        }
    }
}
