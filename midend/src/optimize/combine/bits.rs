//! Which bits of an integer are always zero. Such a bit is also always defined.

use super::Combiner;
use usher_ir::{BinaryOp, CastOp, Op, Value};

/// How many instructions deep a question looks.
const DEPTH: u32 = 5;

impl Combiner<'_> {
    /// The bits that can be set or undefined.
    pub(super) fn possible_bits(&self, value: Value) -> u128 {
        self.possible_bits_within(value, DEPTH)
    }

    pub(super) fn is_non_negative(&self, value: Value) -> bool {
        self.possible_bits(value) <= self.ty(value).mask() >> 1
    }

    fn possible_bits_within(&self, value: Value, depth: u32) -> u128 {
        let ty = self.ty(value);
        let of = |operand| self.possible_bits_within(operand, depth - 1);
        let count = |operand| self.bits(operand).map(|bits| bits % u128::from(ty.bits()));
        let up_to = |bits: u128| u128::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0);
        let bits = match *self.op(value) {
            Op::Const(bits) => bits,
            Op::Compare(..) => 1,
            _ if depth == 0 => u128::MAX,
            Op::Cast(CastOp::ZExt | CastOp::Trunc, operand) => of(operand),
            Op::Binary(BinaryOp::And, a, b) => of(a) & of(b),
            Op::Binary(BinaryOp::Or | BinaryOp::Xor, a, b) => of(a) | of(b),
            Op::Binary(BinaryOp::Add, a, b) => up_to(of(a).saturating_add(of(b))),
            Op::Binary(BinaryOp::Shl, a, b) => count(b).map_or(u128::MAX, |count| of(a) << count),
            Op::Binary(BinaryOp::LShr, a, b) => match count(b) {
                Some(count) => of(a) >> count,
                None if self.is_defined(b) => up_to(of(a)),
                None => u128::MAX,
            },
            Op::Select { condition, then, otherwise } if self.is_defined(condition) => {
                of(then) | of(otherwise)
            }
            Op::Phi(ref inputs) if inputs.len() <= 4 => {
                let shallow = |input| self.possible_bits_within(input, (depth - 1).min(1));
                inputs.iter().fold(0, |bits, &(_, input)| bits | shallow(input))
            }
            _ => u128::MAX,
        };
        bits & ty.mask()
    }

    /// An operand of `value` that agrees with it in the `wanted` bits.
    pub(super) fn keeping_bits(&self, value: Value, wanted: u128) -> Option<Value> {
        match *self.op(value) {
            Op::Binary(BinaryOp::And, a, mask) => (wanted & !self.bits(mask)? == 0).then_some(a),
            Op::Binary(BinaryOp::Or | BinaryOp::Xor, a, b) => {
                let is_idle = |operand| self.possible_bits(operand) & wanted == 0;
                [(a, b), (b, a)].into_iter().find(|pair| is_idle(pair.1)).map(|pair| pair.0)
            }
            _ => None,
        }
    }
}
