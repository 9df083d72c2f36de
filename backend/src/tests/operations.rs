//! Every operation, at every type, gives what `usher_ir::eval` says.

use super::{Trials, first_number};
use usher_ir::{Access, BinaryOp, CastOp, Condition, Op, Type, UnaryOp, Value, eval};

const INTEGERS: [Type; 5] = [Type::I8, Type::I16, Type::I32, Type::I64, Type::I128];
const FLOATS: [Type; 4] = [Type::F32, Type::F64, Type::F80, Type::F128];

fn samples(ty: Type) -> Vec<u128> {
    if ty.is_float() {
        let numbers =
            [0.0, -0.0, 1.0, -2.75, 100.1, 3e9, -5e17, 1.7e19, 3e38, f64::INFINITY, f64::NAN];
        let convert = |number: f64| match ty {
            Type::F64 => number.to_bits().into(),
            _ => eval::cast(CastOp::FloatToFloat, Type::F64, ty, number.to_bits().into()),
        };
        return numbers.map(convert).into();
    }
    let sign = 1 << (ty.bits() - 1);
    let mixed = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c834;
    [0, 1, 7, 64, 67, sign - 1, sign, mixed, !6, !0].map(|bits| bits & ty.mask()).into()
}

fn is_nan(ty: Type, bits: u128) -> bool {
    ty.is_float() && eval::compare(Condition::FNe, ty, bits, bits)
}

#[derive(Default)]
struct Suite {
    trials: Trials,
    /// The type and bits of each trial's result, and how to name the trial.
    expected: Vec<(Type, u128, String)>,
}

impl Suite {
    /// Tries all pairs of samples for which `expect` has an answer: with both operands in memory,
    /// and for a few of them with the second as a constant.
    fn add(
        &mut self,
        (from, to): (Type, Type),
        op: impl Fn(Value, Value) -> Op,
        expect: impl Fn(u128, u128) -> Option<u128>,
    ) {
        let samples = samples(from);
        let shape = op(Value::new(0), Value::new(1));
        let is_unary = matches!(shape, Op::Unary(..) | Op::Cast(..));
        let constants = if is_unary { vec![] } else { vec![samples[2], samples[8]] };
        for constant in constants.into_iter().map(Some).chain([None]) {
            let function = self.trials.function(|code| {
                let buffer = code.function.param(0);
                let second = code.field(buffer, 16);
                let left = code.load(from, buffer, Access::PLAIN);
                let right = match constant {
                    Some(bits) => code.constant(from, bits),
                    None => code.load(from, second, Access::PLAIN),
                };
                let result = code.push(op(left, right), to);
                code.store(buffer, result, Access::PLAIN);
            });
            let rights = if is_unary { &[0] } else { &samples[..] };
            let rights = rights.iter().filter(|&&right| constant.is_none_or(|it| it == right));
            for (&right, &left) in
                rights.flat_map(|right| samples.iter().map(move |it| (right, it)))
            {
                let Some(result) = expect(left, right) else { continue };
                self.trials.add(function, &[left.to_le_bytes(), right.to_le_bytes()].concat());
                let name = format!("{shape:?} of {from:?} {left:#x}, {right:#x} to {to:?}");
                self.expected.push((to, result, name));
            }
        }
    }

    fn add_cast(&mut self, op: CastOp, from: Type, to: Type) {
        let is_in_range = |bits| {
            let widest = eval::cast(op, from, Type::I128, bits);
            let fits = match op {
                CastOp::FloatToSigned => to.signed(widest) == widest as i128,
                _ => widest <= to.mask() && !eval::compare(Condition::FLt, from, bits, 0),
            };
            fits && widest != u128::MAX && widest != u128::MAX >> 1 && !is_nan(from, bits)
        };
        let may_overflow = matches!(op, CastOp::FloatToSigned | CastOp::FloatToUnsigned);
        let expect = |a, _| (!may_overflow || is_in_range(a)).then(|| eval::cast(op, from, to, a));
        self.add((from, to), |a, _| Op::Cast(op, a), expect);
    }

    fn add_all(&mut self, ty: Type, unary: &[UnaryOp], binary: &[BinaryOp], tests: &[Condition]) {
        for &op in unary {
            self.add((ty, ty), |a, _| Op::Unary(op, a), |a, _| Some(eval::unary(op, ty, a)));
        }
        for &op in binary {
            self.add((ty, ty), |a, b| Op::Binary(op, a, b), |a, b| eval::binary(op, ty, a, b));
        }
        for &test in tests {
            let expect = |a, b| Some(eval::compare(test, ty, a, b).into());
            self.add((ty, Type::BOOL), |a, b| Op::Compare(test, a, b), expect);
        }
    }

    fn run(self) {
        self.trials.run(|index, buffer| {
            let (ty, expected, ref name) = self.expected[index];
            let found = first_number(buffer, ty);
            let agrees = found == expected || is_nan(ty, found) && is_nan(ty, expected);
            assert!(agrees, "{name} gave {found:#x}, not {expected:#x}");
        });
    }
}

#[test]
fn integer_arithmetic() {
    use {BinaryOp::*, Condition::*, UnaryOp::*};
    let mut suite = Suite::default();
    for ty in INTEGERS {
        suite.add_all(
            ty,
            &[Copy, Freeze, Neg, Not, LeadingZeros, TrailingZeros, PopCount, ByteSwap],
            &[Add, Sub, Mul, SDiv, UDiv, SRem, URem, And, Or, Xor, Shl, LShr, AShr],
            &[Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe],
        );
        let select = |a, b| Op::Select { condition: a, then: b, otherwise: a };
        suite.add((ty, ty), select, |a, b| Some(if a != 0 { b } else { a }));
    }
    suite.run();
}

#[test]
fn float_arithmetic() {
    use {BinaryOp::*, Condition::*, UnaryOp::*};
    let mut suite = Suite::default();
    for ty in FLOATS {
        let tests = [FEq, FNe, FLt, FLe, FGt, FGe];
        suite.add_all(ty, &[Copy, FNeg, FAbs, FSqrt], &[FAdd, FSub, FMul, FDiv], &tests);
    }
    suite.run();
}

#[test]
fn conversions() {
    let mut suite = Suite::default();
    for (index, narrow) in INTEGERS.into_iter().enumerate() {
        for &wide in &INTEGERS[index + 1..] {
            suite.add_cast(CastOp::Trunc, wide, narrow);
            suite.add_cast(CastOp::ZExt, narrow, wide);
            suite.add_cast(CastOp::SExt, narrow, wide);
        }
    }
    for float in FLOATS {
        suite.add_cast(CastOp::Bitcast, float, float.as_int());
        suite.add_cast(CastOp::Bitcast, float.as_int(), float);
        for other in FLOATS.into_iter().filter(|&other| other != float) {
            suite.add_cast(CastOp::FloatToFloat, float, other);
        }
        for integer in INTEGERS {
            suite.add_cast(CastOp::FloatToSigned, float, integer);
            suite.add_cast(CastOp::FloatToUnsigned, float, integer);
            suite.add_cast(CastOp::SignedToFloat, integer, float);
            suite.add_cast(CastOp::UnsignedToFloat, integer, float);
        }
    }
    suite.run();
}
