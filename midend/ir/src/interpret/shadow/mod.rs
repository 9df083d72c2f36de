//! Arithmetic on values with shadows: the table in `spec/verdict.md`, row by row.

use crate::{AtomicOp, BinaryOp, CastOp, Condition, Type, UnaryOp, eval};

/// A value. A set bit of `shadow` marks that bit of `bits` as undefined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Scalar {
    pub bits: u128,
    pub shadow: u128,
}

impl Scalar {
    pub fn defined(bits: impl Into<u128>) -> Scalar {
        Scalar { bits: bits.into(), shadow: 0 }
    }

    pub fn undefined(ty: Type) -> Scalar {
        Scalar { bits: 0, shadow: ty.mask() }
    }

    /// A C `int` or `long`, which whoever receives it cuts to size.
    pub fn signed(number: impl Into<i128>) -> Scalar {
        Scalar::defined(number.into() as u128)
    }

    pub fn cut_to(self, ty: Type) -> Scalar {
        Scalar { bits: self.bits & ty.mask(), shadow: self.shadow & ty.mask() }
    }

    pub fn word(self) -> u64 {
        self.bits as u64
    }

    pub fn is_defined(self) -> bool {
        self.shadow == 0
    }

    fn min(self) -> u128 {
        self.bits & !self.shadow
    }

    fn max(self) -> u128 {
        self.bits | self.shadow
    }
}

fn all_if(condition: bool) -> u128 {
    if condition { u128::MAX } else { 0 }
}

pub(super) fn unary(op: UnaryOp, ty: Type, a: Scalar) -> Scalar {
    let shadow = match op {
        UnaryOp::Copy | UnaryOp::Not | UnaryOp::FNeg => a.shadow,
        UnaryOp::Freeze => 0,
        UnaryOp::FAbs | UnaryOp::ByteSwap => eval::unary(op, ty, a.shadow),
        UnaryOp::Neg => difference(Scalar::default(), a),
        UnaryOp::LeadingZeros | UnaryOp::TrailingZeros => {
            all_if(eval::unary(op, ty, a.min()) != eval::unary(op, ty, a.max()))
        }
        UnaryOp::PopCount | UnaryOp::FSqrt => all_if(!a.is_defined()),
    };
    Scalar { bits: eval::unary(op, ty, a.bits), shadow }.cut_to(ty)
}

/// `None` means that a division traps.
pub(super) fn binary(op: BinaryOp, ty: Type, a: Scalar, b: Scalar) -> Option<Scalar> {
    use BinaryOp::*;
    let either = a.shadow | b.shadow;
    let shadow = match op {
        And => either & a.max() & b.max(),
        Or => either & !a.min() & !b.min(),
        Xor => either,
        Add => sum(a, b),
        Sub => difference(a, b),
        Mul => product(a, b),
        Shl | LShr | AShr => all_if(!b.is_defined()) | eval::binary(op, ty, a.shadow, b.bits)?,
        SDiv | UDiv | SRem | URem | FAdd | FSub | FMul | FDiv => all_if(either != 0),
    };
    Some(Scalar { bits: eval::binary(op, ty, a.bits, b.bits)?, shadow }.cut_to(ty))
}

fn sum(a: Scalar, b: Scalar) -> u128 {
    a.shadow | b.shadow | (a.min().wrapping_add(b.min()) ^ a.max().wrapping_add(b.max()))
}

fn difference(a: Scalar, b: Scalar) -> u128 {
    a.shadow | b.shadow | (a.min().wrapping_sub(b.max()) ^ a.max().wrapping_sub(b.min()))
}

fn product(a: Scalar, b: Scalar) -> u128 {
    let moved = a.shadow.wrapping_mul(b.max()) | b.shadow.wrapping_mul(a.max());
    let only_shifts = |factor: Scalar| factor.is_defined() && factor.bits.count_ones() <= 1;
    if only_shifts(a) || only_shifts(b) { moved } else { moved | moved.wrapping_neg() }
}

pub(super) fn compare(condition: Condition, ty: Type, a: Scalar, b: Scalar) -> Scalar {
    use Condition::*;
    let either = a.shadow | b.shadow;
    // Flipping the sign bit makes a signed order an unsigned one.
    let extremes_disagree = |flip: u128| {
        let [a, b] = [a, b].map(|side| Scalar { bits: side.bits ^ flip, ..side });
        let holds = |a: u128, b: u128| eval::compare(condition, ty, a ^ flip, b ^ flip);
        holds(a.min(), b.max()) != holds(a.max(), b.min())
    };
    let undefined = match condition {
        Eq | Ne => either != 0 && (a.bits ^ b.bits) & !either == 0,
        ULt | ULe | UGt | UGe => extremes_disagree(0),
        SLt | SLe | SGt | SGe => extremes_disagree(1 << (ty.bits() - 1)),
        FEq | FNe | FLt | FLe | FGt | FGe => either != 0,
    };
    Scalar { bits: eval::compare(condition, ty, a.bits, b.bits).into(), shadow: undefined.into() }
}

pub(super) fn cast(op: CastOp, from: Type, to: Type, a: Scalar) -> Scalar {
    let shadow = match op {
        CastOp::Trunc | CastOp::ZExt | CastOp::SExt | CastOp::Bitcast => {
            eval::cast(op, from, to, a.shadow)
        }
        _ => all_if(!a.is_defined()),
    };
    Scalar { bits: eval::cast(op, from, to, a.bits), shadow }.cut_to(to)
}

pub(super) fn select(ty: Type, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
    let chosen = if condition.bits != 0 { then } else { otherwise };
    let undecided = !condition.is_defined() && condition.min() == 0;
    Scalar { shadow: chosen.shadow | all_if(undecided), ..chosen }.cut_to(ty)
}

/// For the operations that cannot trap.
fn total(op: BinaryOp, ty: Type, a: Scalar, b: Scalar) -> Scalar {
    binary(op, ty, a, b).expect("only a division traps")
}

/// `base + index * stride`
pub(super) fn address(base: Scalar, index: Scalar, stride: u64) -> Scalar {
    let offset = total(BinaryOp::Mul, Type::PTR, index, Scalar::defined(stride));
    total(BinaryOp::Add, Type::PTR, base, offset)
}

/// What an atomic operation leaves in memory.
pub(super) fn atomic(op: AtomicOp, ty: Type, old: Scalar, operand: Scalar) -> Scalar {
    let apply = |op| total(op, ty, old, operand);
    match op {
        AtomicOp::Exchange => operand,
        AtomicOp::Add => apply(BinaryOp::Add),
        AtomicOp::Sub => apply(BinaryOp::Sub),
        AtomicOp::And => apply(BinaryOp::And),
        AtomicOp::Nand => unary(UnaryOp::Not, ty, apply(BinaryOp::And)),
        AtomicOp::Or => apply(BinaryOp::Or),
        AtomicOp::Xor => apply(BinaryOp::Xor),
    }
}

#[cfg(test)]
mod tests;
