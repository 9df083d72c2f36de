//! What taking one branch says about the outcome of another. It speaks of values only, so it may
//! decide a branch, whose check stays, and must not replace a value that could be undefined.

use super::combine::{inverse, swapped};
use usher_ir::Condition::{Eq, Ne, SGe, SGt, SLe, SLt, UGe, UGt, ULe, ULt};
use usher_ir::{Block, Condition, Function, Op, Terminator, Type, Value};

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Value(Value),
    Bits(u128),
}

/// A comparison of integers.
#[derive(Clone, Copy)]
pub struct Test {
    how: Condition,
    pub left: Value,
    right: Operand,
}

impl Test {
    /// The test that holds just when `condition` is not zero. `through` maps what is compared.
    pub fn of(function: &Function, condition: Value, through: impl Fn(Value) -> Value) -> Test {
        match *function.op(condition) {
            Op::Compare(how, left, right) if function.ty(left).is_int() => {
                let (left, right) = (through(left), through(right));
                match function.as_constant(right) {
                    Some(bits) => Test { how, left, right: Operand::Bits(bits) },
                    None if left <= right => Test { how, left, right: Operand::Value(right) },
                    None => Test { how: swapped(how), left: right, right: Operand::Value(left) },
                }
            }
            _ => Test { how: Ne, left: through(condition), right: Operand::Bits(0) },
        }
    }

    /// What holds when control goes from `from` to `to`.
    pub fn on_edge(function: &Function, from: Block, to: Block) -> Option<Test> {
        match function.blocks[from].terminator {
            Terminator::Branch { condition, then, otherwise } if then != otherwise => {
                let test = Test::of(function, condition, |value| value);
                if to == then { Some(test) } else { test.negated() }
            }
            Terminator::Switch { value, ref cases, default }
                if to != default && cases.len() <= 64 =>
            {
                let mut leading = cases.iter().filter(|case| case.target == to);
                let case = leading.next().filter(|case| case.low == case.high)?;
                let test = Test { how: Eq, left: value, right: Operand::Bits(case.low) };
                leading.next().is_none().then_some(test)
            }
            _ => None,
        }
    }

    fn negated(self) -> Option<Test> {
        Some(Test { how: inverse(self.how)?, ..self })
    }

    /// The outcome of `other` when this holds, if only one is possible.
    pub fn decides(self, function: &Function, other: Test) -> Option<bool> {
        if self.left != other.left {
            return None;
        }
        let ty = function.ty(self.left);
        if self.implies(other, ty) {
            return Some(true);
        }
        self.implies(other.negated()?, ty).then_some(false)
    }

    fn implies(self, other: Test, ty: Type) -> bool {
        if let (Operand::Bits(own), Operand::Bits(others)) = (self.right, other.right) {
            return match (interval(self.how, own, ty), interval(other.how, others, ty)) {
                (Some((first, span)), Some((outer_first, outer_span))) => {
                    let distance = first.wrapping_sub(outer_first) & ty.mask();
                    distance.checked_add(span).is_some_and(|last| last <= outer_span)
                }
                _ => false,
            };
        }
        let is_weaker = matches!(
            (self.how, other.how),
            (Eq, SLe | SGe | ULe | UGe)
                | (SLt, SLe | Ne)
                | (SGt, SGe | Ne)
                | (ULt, ULe | Ne)
                | (UGt, UGe | Ne)
        );
        self.right == other.right && (self.how == other.how || is_weaker)
    }
}

/// The numbers that pass the test, on a circle: the first, and how many follow. `None` if none do.
fn interval(how: Condition, bits: u128, ty: Type) -> Option<(u128, u128)> {
    let least = if matches!(how, SLt | SLe | SGt | SGe) { 1 << (ty.bits() - 1) } else { 0 };
    let below = bits ^ least;
    let above = ty.mask() - below;
    let next = bits.wrapping_add(1);
    match how {
        Eq => Some((bits, 0)),
        Ne => Some((next, ty.mask() - 1)),
        SLt | ULt => Some((least, below.checked_sub(1)?)),
        SLe | ULe => Some((least, below)),
        SGt | UGt => Some((next, above.checked_sub(1)?)),
        SGe | UGe => Some((bits, above)),
        _ => None,
    }
}
