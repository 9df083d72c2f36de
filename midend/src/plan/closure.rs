//! The must-flow-from closure ∇ (Definition 2), on which both of the paper's optimisations stand.
//!
//! Shadows are exact to the bit, so an operand is in the closure only if any undefined bit of it
//! is sure to leave one in the result. `x & 1`, a truncation and a comparison can each lose some.

use smallvec::{SmallVec, smallvec};
use usher_ir::{BinaryOp, CastOp, Function, Op, Type, UnaryOp, Value};

/// The operands that must be defined if `value` is.
pub fn must_flow_from(body: &Function, value: Value) -> SmallVec<[Value; 2]> {
    let is_odd = |factor| body.as_constant(factor).is_some_and(|bits| bits & 1 == 1);
    match *body.op(value) {
        Op::Unary(UnaryOp::Freeze | UnaryOp::FAbs, _)
        | Op::Unary(UnaryOp::LeadingZeros | UnaryOp::TrailingZeros, _)
        | Op::Cast(CastOp::Trunc, _)
        | Op::Binary(BinaryOp::And | BinaryOp::Or, ..) => SmallVec::new(),
        Op::Cast(CastOp::Bitcast, _) if body.ty(value) == Type::F80 => SmallVec::new(),
        Op::Unary(_, operand) | Op::Cast(_, operand) | Op::Field { base: operand, .. } => {
            smallvec![operand]
        }
        Op::Binary(BinaryOp::Mul, left, right) => [(left, right), (right, left)]
            .into_iter()
            .filter(|&(_, by)| is_odd(by))
            .map(|(it, _)| it)
            .collect(),
        Op::Binary(BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr, _, count) => smallvec![count],
        Op::Binary(_, left, right) => smallvec![left, right],
        Op::Compare(_, left, right) if body.ty(left).is_float() => smallvec![left, right],
        Op::Index { base, index, stride, .. } if survives_scaling(body, index, stride) => {
            smallvec![base, index]
        }
        Op::Index { base, .. } => smallvec![base],
        _ => SmallVec::new(),
    }
}

/// Multiplying by an even stride shifts out the top bits. An extended index has no undefined bit
/// there without one further down.
fn survives_scaling(body: &Function, index: Value, stride: u64) -> bool {
    let is_extended = matches!(body.op(index), Op::Cast(CastOp::ZExt | CastOp::SExt, _));
    stride % 2 == 1 || is_extended && stride.trailing_zeros() <= 32
}
