//! The rules for comparisons of integers. A constant operand goes to the right.

use super::Combiner;
use usher_ir::Condition::{Eq, FEq, FGe, FGt, FLe, FLt, FNe, Ne};
use usher_ir::Condition::{SGe, SGt, SLe, SLt, UGe, UGt, ULe, ULt};
use usher_ir::{BinaryOp, CastOp, Condition, Op, Type, Value, eval};

/// The condition that holds just when this one does not. A NaN leaves the float orders with none.
pub fn inverse(condition: Condition) -> Option<Condition> {
    let pairs = [(Eq, Ne), (SLt, SGe), (SLe, SGt), (ULt, UGe), (ULe, UGt), (FEq, FNe)];
    partner(&pairs, condition)
}

/// The condition that gives the same result with the operands exchanged.
pub fn swapped(condition: Condition) -> Condition {
    let pairs = [(SLt, SGt), (SLe, SGe), (ULt, UGt), (ULe, UGe), (FLt, FGt), (FLe, FGe)];
    partner(&pairs, condition).unwrap_or(condition)
}

fn partner(pairs: &[(Condition, Condition)], of: Condition) -> Option<Condition> {
    let mut both_ways = pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    both_ways.find(|pair| pair.0 == of).map(|pair| pair.1)
}

fn unsigned(condition: Condition) -> Condition {
    match condition {
        SLt => ULt,
        SLe => ULe,
        SGt => UGt,
        SGe => UGe,
        other => other,
    }
}

impl Combiner<'_> {
    pub(super) fn emit_comparison(&mut self, condition: Condition, x: Value, bits: u128) -> Value {
        let constant = self.constant(self.ty(x), bits);
        self.emit(Op::Compare(condition, x, constant), Type::BOOL)
    }

    fn truth(&mut self, holds: bool) -> Value {
        self.constant(Type::BOOL, holds.into())
    }

    pub(super) fn compare(&mut self, how: Condition, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        if !ty.is_int() {
            return None;
        }
        if let Some(bits) = self.bits(right) {
            return match self.decide_by_range(how, left, bits) {
                Some(holds) => Some(self.truth(holds)),
                None => self.compare_with_constant(how, left, bits),
            };
        }
        if left == right && self.is_defined(left) {
            return Some(self.truth(eval::compare(how, ty, 0, 0)));
        }
        let simpler = match (self.op(left), self.op(right)) {
            (Op::Const(_), _) => Op::Compare(swapped(how), right, left),
            (&Op::Cast(CastOp::ZExt, a), &Op::Cast(CastOp::ZExt, b))
                if self.ty(a) == self.ty(b) =>
            {
                Op::Compare(unsigned(how), a, b)
            }
            (&Op::Cast(CastOp::SExt, a), &Op::Cast(CastOp::SExt, b))
                if self.ty(a) == self.ty(b)
                    && (matches!(how, Eq | Ne) || self.is_defined(a) && self.is_defined(b)) =>
            {
                Op::Compare(how, a, b)
            }
            _ => return None,
        };
        Some(self.emit(simpler, Type::BOOL))
    }

    /// The result, if the bits of `x` that are always zero settle it.
    fn decide_by_range(&self, how: Condition, x: Value, bits: u128) -> Option<bool> {
        let (ty, greatest) = (self.ty(x), self.possible_bits(x));
        if matches!(how, Eq | Ne) {
            let is_null_test = bits == 0 && matches!(self.op(x), Op::Slot(_));
            return (bits & !greatest != 0 || is_null_test).then_some(how == Ne);
        }
        let is_monotone = how == unsigned(how) || greatest <= ty.mask() >> 1;
        let at_zero = eval::compare(how, ty, 0, bits);
        (is_monotone && at_zero == eval::compare(how, ty, greatest, bits)).then_some(at_zero)
    }

    fn compare_with_constant(&mut self, how: Condition, x: Value, bits: u128) -> Option<Value> {
        let ty = self.ty(x);
        let is_equality = matches!(how, Eq | Ne);
        Some(match *self.op(x) {
            _ if bits == 0 && matches!(how, UGt | ULe) => {
                self.emit_comparison(if how == UGt { Ne } else { Eq }, x, 0)
            }
            Op::Compare(..) if is_equality && (how == Ne) == (bits == 0) => x,
            Op::Compare(inner, a, b) if is_equality => {
                self.emit(Op::Compare(inverse(inner)?, a, b), Type::BOOL)
            }
            Op::Cast(CastOp::ZExt, narrow) if bits <= self.ty(narrow).mask() => {
                self.emit_comparison(unsigned(how), narrow, bits)
            }
            Op::Cast(CastOp::SExt, narrow)
                if self.ty(narrow).signed(bits) == ty.signed(bits)
                    && (is_equality || self.is_defined(narrow)) =>
            {
                self.emit_comparison(how, narrow, bits)
            }
            Op::Binary(op @ (BinaryOp::Xor | BinaryOp::Sub), a, b)
                if is_equality && bits == 0 && (op == BinaryOp::Xor || self.is_defined(x)) =>
            {
                self.emit(Op::Compare(how, a, b), Type::BOOL)
            }
            Op::Select { condition, then, otherwise } if self.is_defined(condition) => {
                let [if_true, if_false] = [self.bits(then)?, self.bits(otherwise)?]
                    .map(|chosen| eval::compare(how, ty, chosen, bits));
                if if_true == if_false {
                    return Some(self.truth(if_true));
                }
                self.emit_comparison(if if_true { Ne } else { Eq }, condition, 0)
            }
            _ => return None,
        })
    }
}
