//! The bit-exact propagation rules of `spec/verdict.md`, as instructions.
//!
//! Most operands' shadows are the constant 0, so the helpers fold that as they go.

use usher_ir::{BinaryOp, Builder, CastOp, Condition, Op, Type, UnaryOp, Value};

/// A value with its shadow.
#[derive(Clone, Copy)]
pub struct Shadowed {
    pub value: Value,
    pub shadow: Value,
}

pub struct Bits<'a, 'f>(pub &'a mut Builder<'f>);

impl Bits<'_, '_> {
    /// The shadow of an arithmetic `op` whose result has type `ty`.
    pub fn propagate(&mut self, op: &Op, ty: Type, mut of: impl FnMut(Value) -> Shadowed) -> Value {
        match *op {
            Op::Unary(op, operand) => self.unary(op, of(operand)),
            Op::Binary(op, left, right) => self.binary(op, of(left), of(right)),
            Op::Compare(condition, left, right) => self.compare(condition, of(left), of(right)),
            Op::Cast(op, operand) => self.cast(op, of(operand).shadow, ty),
            Op::Select { condition, then, otherwise } => {
                let chosen = self.0.select(condition, of(then).shadow, of(otherwise).shadow);
                let zero = self.defined(self.ty(condition), 0);
                let unsure = self.compare(Condition::Ne, of(condition), zero);
                let all = self.all_if(unsure, ty);
                self.or(chosen, all)
            }
            Op::Field { base, offset } => {
                let offset = self.defined(Type::PTR, offset as u128);
                self.binary(BinaryOp::Add, of(base), offset)
            }
            Op::Index { base, index, stride, .. } => {
                let stride = self.defined(Type::PTR, stride.into());
                let value = self.0.binary(BinaryOp::Mul, index, stride.value);
                let shadow = self.binary(BinaryOp::Mul, of(index), stride);
                self.binary(BinaryOp::Add, of(base), Shadowed { value, shadow })
            }
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    fn unary(&mut self, op: UnaryOp, a: Shadowed) -> Value {
        let ty = self.ty(a.value);
        match op {
            UnaryOp::Freeze => self.0.constant(ty.as_int(), 0),
            UnaryOp::Copy | UnaryOp::Not | UnaryOp::FNeg => a.shadow,
            UnaryOp::FAbs => {
                let magnitude = self.0.constant(ty.as_int(), ty.mask() >> 1);
                self.and(a.shadow, magnitude)
            }
            UnaryOp::Neg => {
                let zero = self.defined(ty, 0);
                self.binary(BinaryOp::Sub, zero, a)
            }
            UnaryOp::ByteSwap => self.0.unary(op, a.shadow),
            UnaryOp::LeadingZeros | UnaryOp::TrailingZeros => {
                let (least, greatest) = (self.min(a), self.max(a));
                let (least, greatest) = (self.0.unary(op, least), self.0.unary(op, greatest));
                let differ = self.xor(least, greatest);
                self.all_if(differ, ty)
            }
            UnaryOp::PopCount | UnaryOp::FSqrt => self.all_if(a.shadow, ty),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, a: Shadowed, b: Shadowed) -> Value {
        let ty = self.ty(a.value);
        if matches!(op, BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr) {
            let (shifted, all) = (self.0.binary(op, a.shadow, b.value), self.all_if(b.shadow, ty));
            return self.or(shifted, all);
        }
        let either = self.or(a.shadow, b.shadow);
        match op {
            _ if self.is_zero(either) => either,
            BinaryOp::Xor => either,
            BinaryOp::And => self.unless_forced(either, [a, b], Self::max),
            BinaryOp::Or => self.unless_forced(either, [a, b], |bits, operand| {
                let ones = bits.min(operand);
                bits.0.unary(UnaryOp::Not, ones)
            }),
            BinaryOp::Add | BinaryOp::Sub => {
                let (min_a, max_a, min_b, max_b) =
                    (self.min(a), self.max(a), self.min(b), self.max(b));
                let (for_min, for_max) =
                    if op == BinaryOp::Add { (min_b, max_b) } else { (max_b, min_b) };
                let (least, greatest) =
                    (self.0.binary(op, min_a, for_min), self.0.binary(op, max_a, for_max));
                let carries = self.xor(least, greatest);
                self.or(either, carries)
            }
            BinaryOp::Mul => self.product(a, b),
            _ => self.all_if(either, ty),
        }
    }

    /// For `&` and `|`: `leaves_open` gives the bits in which an operand does not force the result.
    fn unless_forced(
        &mut self,
        either: Value,
        operands: [Shadowed; 2],
        leaves_open: fn(&mut Self, Shadowed) -> Value,
    ) -> Value {
        let [a, b] = operands;
        let mut shadow = either;
        for (operand, other) in [(a, b), (b, a)] {
            // If the other is defined, `either` lies within this one's undefined bits already.
            if !self.is_zero(other.shadow) {
                let open = leaves_open(self, operand);
                shadow = self.and(shadow, open);
            }
        }
        shadow
    }

    fn product(&mut self, a: Shadowed, b: Shadowed) -> Value {
        let mut reach = self.0.constant(self.ty(a.value), 0);
        let mut is_not_shift = self.0.constant(Type::BOOL, 1);
        for (factor, other) in [(a, b), (b, a)] {
            if self.is_zero(other.shadow) {
                continue;
            }
            let greatest = self.max(factor);
            let scaled = self.0.binary(BinaryOp::Mul, other.shadow, greatest);
            reach = self.or(reach, scaled);
            let one = self.0.constant(self.ty(factor.value), 1);
            let below = self.0.binary(BinaryOp::Sub, factor.value, one);
            let more_bits = self.and(factor.value, below);
            let spoiled = self.or(more_bits, factor.shadow);
            let spoiled = self.any(spoiled);
            is_not_shift = self.and(is_not_shift, spoiled);
        }
        let negated = self.0.unary(UnaryOp::Neg, reach);
        let upward = self.or(reach, negated);
        self.0.select(is_not_shift, upward, reach)
    }

    fn compare(&mut self, condition: Condition, mut a: Shadowed, mut b: Shadowed) -> Value {
        let ty = self.ty(a.value);
        let either = self.or(a.shadow, b.shadow);
        if self.is_zero(either) || ty.is_float() {
            return self.any(either);
        }
        let unsigned = match condition {
            Condition::Eq | Condition::Ne => {
                let differences = self.xor(a.value, b.value);
                let certain = self.min(Shadowed { value: differences, shadow: either });
                let zero = self.0.constant(ty, 0);
                let (may_be_equal, unsure) =
                    (self.0.compare(Condition::Eq, certain, zero), self.any(either));
                return self.and(may_be_equal, unsure);
            }
            Condition::SLt => Condition::ULt,
            Condition::SLe => Condition::ULe,
            Condition::SGt => Condition::UGt,
            Condition::SGe => Condition::UGe,
            unsigned => unsigned,
        };
        if unsigned != condition {
            let sign = self.0.constant(ty, 1 << (ty.bits() - 1));
            (a.value, b.value) = (self.xor(a.value, sign), self.xor(b.value, sign));
        }
        let (min_a, max_a, min_b, max_b) = (self.min(a), self.max(a), self.min(b), self.max(b));
        let (one_end, other_end) =
            (self.0.compare(unsigned, min_a, max_b), self.0.compare(unsigned, max_a, min_b));
        self.xor(one_end, other_end)
    }

    fn cast(&mut self, op: CastOp, shadow: Value, to: Type) -> Value {
        match op {
            CastOp::Trunc | CastOp::ZExt | CastOp::SExt => self.0.cast(op, shadow, to),
            CastOp::Bitcast if to == Type::F80 => {
                let kept = self.0.constant(to.as_int(), to.mask());
                self.and(shadow, kept)
            }
            CastOp::Bitcast => shadow,
            _ => self.all_if(shadow, to),
        }
    }

    fn ty(&self, value: Value) -> Type {
        self.0.function.ty(value)
    }

    fn defined(&mut self, ty: Type, bits: u128) -> Shadowed {
        Shadowed { value: self.0.constant(ty, bits), shadow: self.0.constant(ty, 0) }
    }

    pub fn is_zero(&self, value: Value) -> bool {
        self.0.function.as_constant(value) == Some(0)
    }

    fn min(&mut self, a: Shadowed) -> Value {
        if self.is_zero(a.shadow) {
            return a.value;
        }
        let defined = self.0.unary(UnaryOp::Not, a.shadow);
        self.and(a.value, defined)
    }

    fn max(&mut self, a: Shadowed) -> Value {
        self.or(a.value, a.shadow)
    }

    /// 1 if any bit is set.
    fn any(&mut self, bits: Value) -> Value {
        if self.is_zero(bits) {
            return self.0.constant(Type::BOOL, 0);
        }
        let zero = self.0.constant(self.ty(bits), 0);
        self.0.compare(Condition::Ne, bits, zero)
    }

    /// A shadow for `ty` that is wholly undefined if any of `bits` is set.
    fn all_if(&mut self, bits: Value, ty: Type) -> Value {
        let (all, none) =
            (self.0.constant(ty.as_int(), ty.mask()), self.0.constant(ty.as_int(), 0));
        if self.is_zero(bits) { none } else { self.0.select(bits, all, none) }
    }

    /// A value that is not zero if any of `shadows`, of whatever widths, is not.
    pub fn union(&mut self, shadows: impl IntoIterator<Item = Value>) -> Value {
        let mut union = self.0.constant(Type::BOOL, 0);
        for shadow in shadows {
            if self.is_zero(union) {
                union = shadow;
            } else if !self.is_zero(shadow) {
                let ty = self.ty(union).max(self.ty(shadow));
                let (so_far, next) =
                    (self.0.resize(union, ty, false), self.0.resize(shadow, ty, false));
                union = self.or(so_far, next);
            }
        }
        union
    }

    fn and(&mut self, a: Value, b: Value) -> Value {
        match (self.is_zero(a), self.is_zero(b)) {
            (true, _) => a,
            (_, true) => b,
            _ => self.0.binary(BinaryOp::And, a, b),
        }
    }

    fn or(&mut self, a: Value, b: Value) -> Value {
        self.with_neutral_zero(BinaryOp::Or, a, b)
    }

    fn xor(&mut self, a: Value, b: Value) -> Value {
        self.with_neutral_zero(BinaryOp::Xor, a, b)
    }

    fn with_neutral_zero(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        match (self.is_zero(a), self.is_zero(b)) {
            (true, _) => b,
            (_, true) => a,
            _ => self.0.binary(op, a, b),
        }
    }
}
