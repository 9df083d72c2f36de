//! Constant bits in, constant bits out: the value of each arithmetic operation, for the optimiser
//! and the interpreter alike. Operands and results are zero-extended, as in [`Op::Const`].
//!
//! [`Op::Const`]: crate::Op::Const

use crate::{BinaryOp, CastOp, Condition, Type, UnaryOp};
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};
use std::cmp::Ordering;

/// Evaluates `$body` with `$format` naming the soft-float type of `$ty`.
macro_rules! with_format {
    ($ty:expr, $format:ident => $body:expr) => {
        match $ty {
            Type::F32 => {
                type $format = Single;
                $body
            }
            Type::F64 => {
                type $format = Double;
                $body
            }
            Type::F80 => {
                type $format = X87DoubleExtended;
                $body
            }
            Type::F128 => {
                type $format = Quad;
                $body
            }
            other => unreachable!("a float operation on {other:?}"),
        }
    };
}

/// `ty` is the type of both the operand and the result.
pub fn unary(op: UnaryOp, ty: Type, a: u128) -> u128 {
    let unused = 128 - ty.bits();
    let sign = 1 << (ty.bits() - 1);
    let bits = match op {
        UnaryOp::Copy | UnaryOp::Freeze => a,
        UnaryOp::Neg => a.wrapping_neg(),
        UnaryOp::Not => !a,
        UnaryOp::LeadingZeros => (a.leading_zeros() - unused).into(),
        UnaryOp::TrailingZeros => a.trailing_zeros().min(ty.bits()).into(),
        UnaryOp::PopCount => a.count_ones().into(),
        UnaryOp::ByteSwap => a.swap_bytes() >> unused,
        UnaryOp::FNeg => a ^ sign,
        UnaryOp::FAbs => a & !sign,
        UnaryOp::FSqrt => with_format!(ty, F => square_root(F::from_bits(a)).to_bits()),
    };
    bits & ty.mask()
}

/// `ty` is the type of `a` and the result. `None` means that a division traps: by zero, or of the
/// least number by -1.
pub fn binary(op: BinaryOp, ty: Type, a: u128, b: u128) -> Option<u128> {
    let count = (b % u128::from(ty.bits())) as u32;
    let overflows = a == 1 << (ty.bits() - 1) && b == ty.mask();
    let bits = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv | BinaryOp::SRem if overflows => return None,
        BinaryOp::SDiv => ty.signed(a).checked_div(ty.signed(b))? as u128,
        BinaryOp::SRem => ty.signed(a).checked_rem(ty.signed(b))? as u128,
        BinaryOp::UDiv => a.checked_div(b)?,
        BinaryOp::URem => a.checked_rem(b)?,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count,
        BinaryOp::LShr => a >> count,
        BinaryOp::AShr => (ty.signed(a) >> count) as u128,
        BinaryOp::FAdd | BinaryOp::FSub | BinaryOp::FMul | BinaryOp::FDiv => {
            with_format!(ty, F => float_binary(op, F::from_bits(a), F::from_bits(b)).to_bits())
        }
    };
    Some(bits & ty.mask())
}

/// `ty` is the type of the operands.
pub fn compare(condition: Condition, ty: Type, a: u128, b: u128) -> bool {
    let float_order = || with_format!(ty, F => F::from_bits(a).partial_cmp(&F::from_bits(b)));
    match condition {
        Condition::Eq => a == b,
        Condition::Ne => a != b,
        Condition::SLt => ty.signed(a) < ty.signed(b),
        Condition::SLe => ty.signed(a) <= ty.signed(b),
        Condition::SGt => ty.signed(a) > ty.signed(b),
        Condition::SGe => ty.signed(a) >= ty.signed(b),
        Condition::ULt => a < b,
        Condition::ULe => a <= b,
        Condition::UGt => a > b,
        Condition::UGe => a >= b,
        Condition::FEq => float_order().is_some_and(Ordering::is_eq),
        Condition::FNe => float_order().is_none_or(Ordering::is_ne),
        Condition::FLt => float_order().is_some_and(Ordering::is_lt),
        Condition::FLe => float_order().is_some_and(Ordering::is_le),
        Condition::FGt => float_order().is_some_and(Ordering::is_gt),
        Condition::FGe => float_order().is_some_and(Ordering::is_ge),
    }
}

/// A float that is out of an integer's range saturates, and a NaN gives 0.
pub fn cast(op: CastOp, from: Type, to: Type, a: u128) -> u128 {
    let width = to.bits() as usize;
    let bits = match op {
        CastOp::Trunc | CastOp::ZExt | CastOp::Bitcast => a,
        CastOp::SExt => from.signed(a) as u128,
        CastOp::FloatToFloat => with_format!(from, F => with_format!(to, T => {
            FloatConvert::<T>::convert(F::from_bits(a), &mut false).value.to_bits()
        })),
        CastOp::FloatToSigned => {
            with_format!(from, F => F::from_bits(a).to_i128(width).value as u128)
        }
        CastOp::FloatToUnsigned => with_format!(from, F => F::from_bits(a).to_u128(width).value),
        CastOp::SignedToFloat => {
            with_format!(to, T => T::from_i128(from.signed(a)).value.to_bits())
        }
        CastOp::UnsignedToFloat => with_format!(to, T => T::from_u128(a).value.to_bits()),
    };
    bits & to.mask()
}

fn float_binary<F: Float>(op: BinaryOp, a: F, b: F) -> F {
    let result = match op {
        BinaryOp::FAdd => a + b,
        BinaryOp::FSub => a - b,
        BinaryOp::FMul => a * b,
        _ => a / b,
    };
    let invalid = result.value.is_nan() && !a.is_nan() && !b.is_nan();
    if invalid { default_nan() } else { result.value }
}

/// What an invalid operation gives on x86: the quiet NaN with its sign set.
fn default_nan<F: Float>() -> F {
    -F::NAN
}

/// Correctly rounded, by taking one bit of the root for each two of the significand.
fn square_root<F: Float>(a: F) -> F {
    if a.is_nan() || a.is_zero() || a.is_pos_infinity() {
        return a;
    }
    if a.is_negative() {
        return default_nan();
    }
    let precision = F::PRECISION as i32;
    let mut exponent = 0;
    let significand = a.frexp(&mut exponent).scalbn(precision).to_u128(128).value;
    let odd = exponent & 1;
    let mut digits = significand << (128 - precision - odd);
    let (mut root, mut remainder) = (0u128, 0u128);
    for _ in 0..precision + 2 {
        remainder = remainder << 2 | digits >> 126;
        digits <<= 2;
        let trial = root << 2 | 1;
        root <<= 1;
        if remainder >= trial {
            remainder -= trial;
            root |= 1;
        }
    }
    let with_sticky_bit = root << 1 | u128::from(remainder != 0);
    F::from_u128(with_sticky_bit).value.scalbn((exponent + odd) / 2 - (precision + 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_agree_with_the_hardware() {
        let mut random = fastrand::Rng::with_seed(1);
        let bits = |number: f64| u128::from(number.to_bits());
        for _ in 0..5_000 {
            let [a, b] = [(); 2].map(|()| f64::from_bits(random.u64(..0x7ff0 << 48)));
            assert_eq!(unary(UnaryOp::FSqrt, Type::F64, bits(a)), bits(a.sqrt()));
            assert_eq!(binary(BinaryOp::FDiv, Type::F64, bits(a), bits(b)), Some(bits(a / b)));
            assert_eq!(compare(Condition::FLe, Type::F64, bits(a), bits(b)), a <= b);
            let truncated = cast(CastOp::FloatToSigned, Type::F64, Type::I32, bits(-a));
            assert_eq!(truncated, u128::from(-a as i32 as u32));
        }
    }

    #[test]
    fn wide_floats_have_exact_roots() {
        for ty in [Type::F80, Type::F128] {
            let float = |number| cast(CastOp::UnsignedToFloat, Type::I64, ty, number);
            assert_eq!(unary(UnaryOp::FSqrt, ty, float(12_345 * 12_345)), float(12_345));
        }
    }

    #[test]
    fn integers_wrap_and_divisions_trap() {
        assert_eq!(binary(BinaryOp::SDiv, Type::I8, 0x80, 0xff), None);
        assert_eq!(binary(BinaryOp::URem, Type::I32, 1, 0), None);
        assert_eq!(binary(BinaryOp::SRem, Type::I8, 0xf9, 2), Some(0xff));
        assert_eq!(binary(BinaryOp::AShr, Type::I16, 0x8000, 17), Some(0xc000));
        assert_eq!(unary(UnaryOp::LeadingZeros, Type::I16, 0), 16);
        assert_eq!(unary(UnaryOp::ByteSwap, Type::I16, 0x1234), 0x3412);
    }
}
