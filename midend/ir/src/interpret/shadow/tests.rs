//! Holds each rule against brute force on bytes: a bit of a result depends on the undefined bits
//! of the operands if two ways to fill those in make it differ.

use super::*;
use BinaryOp::*;
use Condition::*;

const BYTE: Type = Type::I8;

/// Every number that `value` could be.
fn fillings(value: Scalar) -> impl Iterator<Item = u128> + Clone {
    let smaller = move |&subset: &u128| (subset != 0).then(|| (subset - 1) & value.shadow);
    std::iter::successors(Some(value.shadow), smaller).map(move |subset| value.min() | subset)
}

fn varying(results: impl Iterator<Item = u128>) -> u128 {
    let (any, every) = results.fold((0, u128::MAX), |(any, every), r| (any | r, every & r));
    any & !every
}

fn dependence(a: Scalar, b: Scalar, op: impl Fn(u128, u128) -> Option<u128>) -> u128 {
    let pairs = fillings(a).flat_map(|a| fillings(b).map(move |b| (a, b)));
    varying(pairs.filter_map(|(a, b)| op(a, b)))
}

/// Shadows with few bits are the ones that tell the rules apart, and are quick to fill in.
fn pairs() -> impl Iterator<Item = (Scalar, Scalar)> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut byte = move || {
        let shadow = (0..random.u8(1..6)).fold(0xff, |mask, _| mask & random.u8(..));
        let bits = if random.u8(..8) == 0 { 1 << random.u8(..8) } else { random.u8(..) };
        Scalar { bits: bits.into(), shadow: shadow.into() }
    };
    (0..30_000).map(move |_| (byte(), byte()))
}

fn every_byte() -> impl Iterator<Item = Scalar> {
    let all = (0..256).flat_map(|bits| (0..256).map(move |shadow| Scalar { bits, shadow }));
    all.filter(|value| value.bits & value.shadow == 0)
}

fn judge(found: u128, needed: u128, exact: bool, case: impl std::fmt::Debug) {
    assert_eq!(needed & !found, 0, "a dependence is missed: {case:x?}");
    assert!(!exact || found == needed, "{found:#x} is more than {needed:#x}: {case:x?}");
}

#[test]
fn binary_rules_miss_nothing_and_the_exact_ones_add_nothing() {
    for op in [And, Or, Xor, Add, Sub, Shl, LShr, AShr, Mul, SDiv, UDiv, SRem, URem] {
        for (a, b) in pairs() {
            let Some(result) = binary(op, BYTE, a, b) else { continue };
            let exact = matches!(op, And | Or | Xor | Add | Sub)
                || matches!(op, Shl | LShr | AShr) && b.is_defined();
            let needed = dependence(a, b, |a, b| eval::binary(op, BYTE, a, b));
            judge(result.shadow, needed, exact, (op, a, b));
        }
    }
}

#[test]
fn comparisons_are_exact() {
    for condition in [Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe] {
        for (a, b) in pairs() {
            let needed = dependence(a, b, |a, b| Some(eval::compare(condition, BYTE, a, b).into()));
            judge(compare(condition, BYTE, a, b).shadow, needed, true, (condition, a, b));
        }
    }
}

#[test]
fn unary_rules_and_extensions_hold_for_every_byte() {
    use UnaryOp::*;
    for a in every_byte() {
        for op in [Copy, Not, Neg, ByteSwap, LeadingZeros, TrailingZeros, PopCount] {
            let needed = varying(fillings(a).map(|a| eval::unary(op, BYTE, a)));
            let exact = matches!(op, Copy | Not | Neg | ByteSwap);
            judge(unary(op, BYTE, a).shadow, needed, exact, (op, a));
        }
        for op in [CastOp::ZExt, CastOp::SExt] {
            let needed = varying(fillings(a).map(|a| eval::cast(op, BYTE, Type::I16, a)));
            judge(cast(op, BYTE, Type::I16, a).shadow, needed, true, (op, a));
        }
    }
}

#[test]
fn a_select_misses_nothing() {
    let otherwise = Scalar::defined(0x5au8);
    for (condition, then) in pairs() {
        let choose = |condition, then| Some(if condition != 0 { then } else { otherwise.bits });
        let found = select(BYTE, condition, then, otherwise).shadow;
        judge(
            found,
            dependence(condition, then, choose),
            condition.is_defined(),
            (condition, then),
        );
    }
}

#[test]
fn no_shadow_depends_on_what_undefined_bits_hold() {
    for (a, b) in pairs() {
        let [other_a, other_b] = [a, b].map(|x| Scalar { bits: x.bits ^ x.shadow, ..x });
        for op in [And, Or, Xor, Add, Sub, Mul, Shl, LShr, AShr] {
            let other = total(op, BYTE, other_a, other_b);
            assert_eq!(total(op, BYTE, a, b).shadow, other.shadow, "{op:?} {a:x?} {b:x?}");
        }
    }
}
