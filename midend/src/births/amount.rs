//! Sizes and loop bounds in one form, so that `malloc(n * 4)` can be matched with `i < n`.

use super::frame::Frame;
use usher_ir::{BinaryOp, Block, CastOp, Condition, Op, Terminator, Type, UnaryOp, Value};

/// With a variable, a factor stays below this, so a product with 32 bits cannot wrap.
const FACTOR_LIMIT: u64 = 1 << 31;

/// `variable * factor`, or just `factor`.
#[derive(Clone, Copy)]
pub struct Amount {
    /// A value of the function that made the object, and whether it is extended with its sign.
    variable: Option<(Value, bool)>,
    factor: u64,
}

impl Amount {
    pub fn constant(factor: u64) -> Amount {
        Amount { variable: None, factor }
    }

    pub fn as_constant(self) -> Option<i64> {
        i64::try_from(self.factor).ok().filter(|_| self.variable.is_none())
    }

    pub fn is(self, value: Value) -> bool {
        self.variable == Some((value, false)) && self.factor == 1
    }

    pub fn of(frame: &Frame, size: Value) -> Option<Amount> {
        Amount::read(frame, size, false)
    }

    fn read(frame: &Frame, value: Value, signed: bool) -> Option<Amount> {
        let body = frame.body();
        let (ty, constant) = (body.ty(value), |value| u64::try_from(body.as_constant(value)?).ok());
        let is_wide = ty == Type::I64;
        match (body.op(value), frame.caller) {
            (&Op::Const(bits), _) if bits <= ty.mask() >> 1 => {
                constant(value).map(Amount::constant)
            }
            (&Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, same), _) => {
                Amount::read(frame, same, signed)
            }
            (&Op::Cast(CastOp::ZExt, narrow), _) => Amount::read(frame, narrow, false),
            (&Op::Cast(CastOp::SExt, narrow), _) if is_wide || signed => {
                Amount::read(frame, narrow, true)
            }
            (&Op::Binary(BinaryOp::Mul, a, b), _)
                if is_wide && constant(a).or(constant(b)).is_some() =>
            {
                let (factor, other) = constant(b).map(|b| (b, a)).or(constant(a).map(|a| (a, b)))?;
                Amount::read(frame, other, signed)?.times(factor)
            }
            (&Op::Binary(BinaryOp::Shl, other, by), _) if is_wide && constant(by).is_some() => {
                Amount::read(frame, other, signed)?.times(1 << (constant(by)? % 64))
            }
            (&Op::Param(position), Some((caller, call))) => {
                Amount::read(caller, call.args[position as usize], signed)
            }
            // A negative `long` times a size can wrap to a small size, which no loop would fill.
            (_, None) if ty < Type::I64 || is_wide && !signed => {
                Some(Amount { variable: Some((value, signed)), factor: 1 })
            }
            _ => None,
        }
    }

    pub fn times(self, factor: u64) -> Option<Amount> {
        let factor = self.factor.checked_mul(factor)?;
        (self.variable.is_none() || (1..FACTOR_LIMIT).contains(&factor))
            .then_some(Amount { factor, ..self })
    }

    /// Whether this many bytes are all of an object of `size`. One of a negative size is never made.
    pub fn spans(self, size: Amount) -> bool {
        self.factor == size.factor && self.has_variable_of(size)
    }

    pub fn has_variable_of(self, size: Amount) -> bool {
        let both = self.variable.zip(size.variable);
        both.is_some_and(|((own, signed), (other, may_be_negative))| {
            own == other && (may_be_negative || !signed)
        })
    }
}

/// What a branch shows on one of its edges: a counter that starts below `bound` has come to it.
pub struct Reached {
    /// `None` for zero.
    pub counter: Option<Value>,
    pub bound: Amount,
}

/// The readings of the edge from `block` to `next`.
pub fn reached(frame: &Frame, block: Block, next: Block) -> Vec<Reached> {
    use Condition::*;
    let body = frame.body();
    let Terminator::Branch { mut condition, then, otherwise } = body.blocks[block].terminator
    else {
        return Vec::new();
    };
    while let Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, same) = *body.op(condition) {
        condition = same;
    }
    let counter = |value| Some(value).filter(|&value| body.as_constant(value) != Some(0));
    // Each is a counter, a bound, whether it is signed, and whether the counter has passed it.
    let readings = match *body.op(condition) {
        _ if then == otherwise => vec![],
        Op::Compare(relation, a, b) => {
            let signed = matches!(relation, SLt | SLe | SGt | SGe);
            let (a_at, b_at) = ((counter(a), b, signed), (counter(b), a, signed));
            match (relation, next == then) {
                (Eq, true) | (Ne, false) => vec![(a_at, false), (b_at, false)],
                (SGe | UGe, true) | (SLt | ULt, false) => vec![(a_at, false)],
                (SGt | UGt, true) | (SLe | ULe, false) => vec![(a_at, true)],
                (SLe | ULe, true) | (SGt | UGt, false) => vec![(b_at, false)],
                (SLt | ULt, true) | (SGe | UGe, false) => vec![(b_at, true)],
                _ => vec![],
            }
        }
        _ if next == otherwise => vec![((None, condition, false), false)],
        _ => vec![],
    };
    let read = |((counter, bound, signed), has_passed)| {
        let mut bound = Amount::read(frame, bound, signed)?;
        bound.factor += u64::from(has_passed && bound.variable.is_none());
        Some(Reached { counter, bound })
    };
    readings.into_iter().filter_map(read).collect()
}
