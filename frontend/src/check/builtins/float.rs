//! The builtins that make, classify and compare floating-point numbers.

use super::integer::split_prefix;
use crate::check::build::{Relation, Shared};
use crate::check::literal::float_bits;
use crate::check::operators::balance;
use crate::check::{Checked, Checker, unsupported};
use crate::tree::{Expr, Span};
use crate::types::{Float, Int, Type};
use usher_ir::BinaryOp::{And, LShr, Or, Xor};
use usher_ir::{Type as Scalar, UnaryOp};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Typed(Typed, Float),
    Test(Test),
    Compare(Relation),
    LessOrGreater,
    Unordered,
    Classify,
}

/// These have a suffix that gives their type.
#[derive(Clone, Copy)]
pub(super) enum Typed {
    Infinity,
    Nan { quiet: bool },
    Absolute,
    CopySign,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Nan,
    Infinite,
    InfiniteSign,
    Finite,
    Normal,
    SignBit,
}

fn type_of(suffix: &str) -> Option<Float> {
    Some(match suffix {
        "" => Float::Double,
        "f" => Float::Single,
        "l" => Float::Extended,
        "f32" => Float::N32,
        "f32x" => Float::N32x,
        "f64" => Float::N64,
        "f64x" => Float::N64x,
        "f128" | "q" => Float::N128,
        _ => return None,
    })
}

impl Operation {
    pub fn named(name: &str) -> Option<Operation> {
        let typed = [
            ("inf", Typed::Infinity),
            ("huge_val", Typed::Infinity),
            ("nans", Typed::Nan { quiet: false }),
            ("nan", Typed::Nan { quiet: true }),
            ("fabs", Typed::Absolute),
            ("copysign", Typed::CopySign),
        ];
        let tests = [
            ("isnan", Test::Nan),
            ("isinf_sign", Test::InfiniteSign),
            ("isinf", Test::Infinite),
            ("isfinite", Test::Finite),
            ("finite", Test::Finite),
            ("isnormal", Test::Normal),
            ("signbit", Test::SignBit),
        ];
        Some(match name {
            "isless" => Operation::Compare(Relation::Less),
            "islessequal" => Operation::Compare(Relation::LessOrEqual),
            "isgreater" => Operation::Compare(Relation::Greater),
            "isgreaterequal" => Operation::Compare(Relation::GreaterOrEqual),
            "islessgreater" => Operation::LessOrGreater,
            "isunordered" => Operation::Unordered,
            "fpclassify" => Operation::Classify,
            _ => match split_prefix(name, &typed) {
                Some((which, suffix)) => Operation::Typed(which, type_of(suffix)?),
                None => split_prefix(name, &tests)
                    .and_then(|(test, suffix)| type_of(suffix).map(|_| Operation::Test(test)))?,
            },
        })
    }
}

fn infinity(ty: Scalar) -> u128 {
    float_bits("inf", ty).expect("every format has an infinity")
}

/// The least normal number: exponent 1, and the x87 format's explicit leading bit.
fn least_normal(ty: Scalar) -> u128 {
    let lowest = 1 << infinity(ty).trailing_zeros();
    if ty == Scalar::F80 { lowest | lowest << 1 } else { lowest }
}

fn bits_of(value: Expr) -> Expr {
    let bytes = value.ty.scalar().as_int().bytes();
    value.reinterpret(
        Int::of_bytes(bytes.into(), false).expect("a float has an integer's size").into(),
    )
}

/// `value` can be cloned.
fn test(test_for: Test, value: &Expr) -> Expr {
    let (ty, magnitude) = (value.ty.scalar(), value.clone().unary(UnaryOp::FAbs));
    match test_for {
        Test::Nan => value.clone().compare(Relation::NotEqual, value.clone()),
        Test::Infinite => magnitude.compare_with(Relation::Equal, infinity(ty)),
        Test::Finite => magnitude.compare_with(Relation::Less, infinity(ty)),
        Test::Normal => {
            let is_large = magnitude.compare_with(Relation::GreaterOrEqual, least_normal(ty));
            is_large.binary(And, test(Test::Finite, value))
        }
        Test::SignBit => {
            let shifted = bits_of(value.clone()).binary_with(LShr, (ty.bits() - 1).into());
            shifted.convert(&Type::INT).binary_with(And, 1)
        }
        Test::InfiniteSign => {
            let is_infinite = test(Test::Infinite, value);
            test(Test::SignBit, value).select(is_infinite.clone().unary(UnaryOp::Neg), is_infinite)
        }
    }
}

impl Checker<'_> {
    pub(super) fn float_builtin(
        &mut self,
        which: Operation,
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let mut shared = Shared::default();
        let result = match which {
            Operation::Typed(which, float) => {
                self.typed_float(which, Type::float(float), args, span)?
            }
            Operation::Test(test_for) => {
                let [value] = self.exactly(args, span)?;
                test(test_for, &self.shared_float(&mut shared, value)?)
            }
            Operation::Classify => {
                let [nan, infinite, normal, subnormal, zero, value] = self.exactly(args, span)?;
                let [nan, infinite, normal, subnormal, zero] =
                    self.typed(vec![nan, infinite, normal, subnormal, zero], [Type::INT; 5], span)?;
                let value = self.shared_float(&mut shared, value)?;
                let classes =
                    [(Test::Normal, normal), (Test::Infinite, infinite), (Test::Nan, nan)];
                let small = value.clone().truth().select(subnormal, zero);
                classes
                    .into_iter()
                    .fold(small, |rest, (is, class)| test(is, &value).select(class, rest))
            }
            Operation::Compare(relation) => {
                let [a, b] = self.float_pair(&mut shared, args, span)?;
                a.compare(relation, b)
            }
            Operation::LessOrGreater => {
                let [a, b] = self.float_pair(&mut shared, args, span)?;
                a.clone()
                    .compare(Relation::Less, b.clone())
                    .binary(Or, a.compare(Relation::Greater, b))
            }
            Operation::Unordered => {
                let [a, b] = self.float_pair(&mut shared, args, span)?;
                test(Test::Nan, &a).binary(Or, test(Test::Nan, &b))
            }
        };
        Ok(shared.before(result))
    }

    fn shared_float(&mut self, shared: &mut Shared, value: Expr) -> Checked<Expr> {
        if !value.ty.is_float() {
            return self.fail(value.span, format!("a floating type is needed, not `{}`", value.ty));
        }
        Ok(self.share(shared, value))
    }

    fn float_pair(
        &mut self,
        shared: &mut Shared,
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<[Expr; 2]> {
        let [a, b] = self.exactly(args, span)?;
        let (a, b) =
            if a.ty.is_arithmetic() && b.ty.is_arithmetic() { balance(a, b) } else { (a, b) };
        Ok([self.shared_float(shared, a)?, self.shared_float(shared, b)?])
    }

    fn typed_float(
        &mut self,
        which: Typed,
        ty: Type,
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let scalar = ty.scalar();
        Ok(match which {
            Typed::Infinity => {
                self.exactly::<0>(args, span)?;
                Expr::constant(infinity(scalar), ty, span)
            }
            Typed::Nan { quiet } => {
                let [payload] = self.exactly(args, span)?;
                let Some(payload) = self.constant_string(&payload).and_then(nan_payload) else {
                    return unsupported(span, "a NaN whose payload is not a literal number");
                };
                let quiet_bit = 1 << (infinity(scalar).trailing_zeros() - 1);
                let fraction = match payload & (quiet_bit - 1) {
                    payload if quiet => payload | quiet_bit,
                    0 => quiet_bit >> 1,
                    payload => payload,
                };
                Expr::constant(infinity(scalar) | fraction, ty, span)
            }
            Typed::Absolute => {
                let [value] = self.typed(args, [ty], span)?;
                value.unary(UnaryOp::FAbs)
            }
            Typed::CopySign => {
                let [value, sign] = self.typed(args, [ty.clone(), ty.clone()], span)?;
                let sign = bits_of(sign).binary_with(And, 1 << (scalar.bits() - 1));
                bits_of(value.unary(UnaryOp::FAbs)).binary(Xor, sign).reinterpret(ty)
            }
        })
    }
}

fn nan_payload(text: &[u8]) -> Option<u128> {
    let text = str::from_utf8(text).ok()?;
    let (radix, digits) = split_prefix(text, &[("0x", 16), ("0X", 16), ("0", 8), ("", 10)])?;
    if digits.is_empty() { Some(0) } else { u128::from_str_radix(digits, radix).ok() }
}
