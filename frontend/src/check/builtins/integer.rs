//! The builtins that count bits, swap bytes and detect overflow, as plain integer operations.

use crate::check::build::{Relation, Shared};
use crate::check::{Checked, Checker};
use crate::tree::{Expr, Span};
use crate::types::{Int, Qualifiers, Rank, Type};
use usher_ir::BinaryOp::{self, AShr, Add, And, Mul, Or, Shl, Sub, UDiv, Xor};
use usher_ir::UnaryOp;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Count(Count, Rank),
    ByteSwap(Rank),
    /// With no `operands`, any integer types will do. Unless it `stores`, only the type of the
    /// third argument matters.
    Overflow {
        op: BinaryOp,
        operands: Option<Int>,
        stores: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Count {
    Plain(UnaryOp),
    Parity,
    FirstSet,
    RedundantSignBits,
}

fn rank_of(suffix: &str) -> Option<Rank> {
    match suffix {
        "" => Some(Rank::Int),
        "l" | "imax" => Some(Rank::Long),
        "ll" => Some(Rank::LongLong),
        _ => None,
    }
}

/// The entry whose name starts `text`, and the rest of `text`.
pub(super) fn split_prefix<'t, T: Copy>(
    text: &'t str,
    table: &[(&str, T)],
) -> Option<(T, &'t str)> {
    table.iter().find_map(|&(name, entry)| Some((entry, text.strip_prefix(name)?)))
}

impl Operation {
    pub fn named(name: &str) -> Option<Operation> {
        let counts = [
            ("clz", Count::Plain(UnaryOp::LeadingZeros)),
            ("ctz", Count::Plain(UnaryOp::TrailingZeros)),
            ("popcount", Count::Plain(UnaryOp::PopCount)),
            ("parity", Count::Parity),
            ("ffs", Count::FirstSet),
            ("clrsb", Count::RedundantSignBits),
        ];
        if let Some((count, suffix)) = split_prefix(name, &counts) {
            return Some(Operation::Count(count, rank_of(suffix)?));
        }
        if let Some(bits @ ("16" | "32" | "64" | "128")) = name.strip_prefix("bswap") {
            return Some(Operation::ByteSwap(
                Int::of_bytes(bits.parse::<u64>().ok()? / 8, false)?.rank,
            ));
        }
        let ops = [("add", Add), ("sub", Sub), ("mul", Mul)];
        if let Some((op, rest @ ("_overflow" | "_overflow_p"))) = split_prefix(name, &ops) {
            return Some(Operation::Overflow { op, operands: None, stores: rest == "_overflow" });
        }
        let (signed, rest) =
            split_prefix(name.strip_suffix("_overflow")?, &[("s", true), ("u", false)])?;
        let (op, suffix) = split_prefix(rest, &ops)?;
        let operands = Some(Int { rank: rank_of(suffix)?, signed });
        Some(Operation::Overflow { op, operands, stores: true })
    }
}

/// An exact result: `low` plus `high` times two to the power of `low`'s width.
struct Exact {
    /// Unsigned.
    low: Expr,
    /// An `int`.
    high: Expr,
}

/// The word above a value: -1 if it is negative, else 0.
fn sign_word(value: &Expr) -> Expr {
    if !value.ty.is_signed() {
        return Expr::int(0u8, value.span);
    }
    value.clone().compare_with(Relation::Less, 0).unary(UnaryOp::Neg)
}

fn int_of_bytes(bytes: u32, signed: bool) -> Type {
    Int::of_bytes(bytes.into(), signed).expect("the size is an integer's").into()
}

impl Checker<'_> {
    pub(super) fn integer_builtin(
        &mut self,
        which: Operation,
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        match which {
            Operation::Count(count, rank) => {
                let [value] = self.typed(args, [Type::int(rank, false)], span)?;
                Ok(self.count_bits(count, value).convert(&Type::INT))
            }
            Operation::ByteSwap(rank) => {
                let [value] = self.typed(args, [Type::int(rank, false)], span)?;
                Ok(value.unary(UnaryOp::ByteSwap))
            }
            Operation::Overflow { op, operands, stores } => {
                let args = match operands.map(Type::from) {
                    Some(ty) => self.typed(args, [ty.clone(), ty.clone(), ty.pointer()], span)?,
                    None => self.exactly(args, span)?,
                };
                self.overflow(op, args, stores, span)
            }
        }
    }

    fn count_bits(&mut self, count: Count, value: Expr) -> Expr {
        let mut shared = Shared::default();
        let value = self.share(&mut shared, value);
        let top_bit = value.ty.scalar().bits() - 1;
        let result = match count {
            Count::Plain(op) => value.unary(op),
            Count::Parity => value.unary(UnaryOp::PopCount).binary_with(And, 1),
            Count::FirstSet => {
                let position = value.clone().unary(UnaryOp::TrailingZeros).binary_with(Add, 1);
                let zero = value.like(0);
                value.truth().select(position, zero)
            }
            Count::RedundantSignBits => {
                let changes = value.clone().binary_with(AShr, top_bit.into()).binary(Xor, value);
                changes.binary_with(Shl, 1).binary_with(Or, 1).unary(UnaryOp::LeadingZeros)
            }
        };
        shared.before(result)
    }

    fn overflow(
        &mut self,
        op: BinaryOp,
        args: [Expr; 3],
        stores: bool,
        span: Span,
    ) -> Checked<Expr> {
        let [a, b, third] = args;
        let target = if stores { third.ty.pointee() } else { Some(&third.ty) };
        let is_valid = |ty: &&Type| ty.is_integer() && !ty.is_bool() && !ty.is(Qualifiers::CONST);
        let Some(target) =
            target.filter(is_valid).filter(|_| a.ty.is_integer() && b.ty.is_integer())
        else {
            return self.fail(span, "an overflow builtin needs two integers and an integer result");
        };
        let (target, mut shared) = (target.clone(), Shared::default());
        let [a, b, third] = [a, b, third].map(|arg| self.share(&mut shared, arg));
        let (operand_bytes, target_bytes) =
            (a.ty.scalar().max(b.ty.scalar()).bytes(), target.scalar().bytes());
        let exact = match op {
            _ if operand_bytes <= 4 || (op == Mul && operand_bytes == 8) => {
                let signed = op == Sub || a.ty.is_signed() || b.ty.is_signed();
                let wide = int_of_bytes((operand_bytes * 2).max(target_bytes), signed);
                let result = self.share(&mut shared, a.convert(&wide).binary(op, b.convert(&wide)));
                let unsigned = int_of_bytes(wide.scalar().bytes(), false);
                Exact { high: sign_word(&result), low: result.convert(&unsigned) }
            }
            Mul => self.widest_product(&mut shared, a, b),
            _ => self.sum_with_carry(&mut shared, op, [a, b], operand_bytes.max(target_bytes)),
        };
        let result = self.share(&mut shared, exact.low.clone().convert(&target));
        let low_differs =
            result.clone().convert(&exact.low.ty).compare(Relation::NotEqual, exact.low);
        let high_differs = sign_word(&result).compare(Relation::NotEqual, exact.high);
        let overflowed = low_differs.binary(Or, high_differs).convert(&Type::BOOL);
        let store = stores.then(|| third.deref_as(target).assign(result));
        Ok(shared.before(overflowed.after(store.into_iter().collect())))
    }

    fn sum_with_carry(
        &mut self,
        shared: &mut Shared,
        op: BinaryOp,
        operands: [Expr; 2],
        bytes: u32,
    ) -> Exact {
        let [high_a, high_b] = operands.each_ref().map(sign_word);
        let [a, b] = operands.map(|operand| operand.convert(&int_of_bytes(bytes, false)));
        let low = self.share(shared, a.clone().binary(op, b.clone()));
        let carry = if op == Add {
            low.clone().compare(Relation::Less, a)
        } else {
            a.compare(Relation::Less, b)
        };
        Exact { low, high: high_a.binary(op, high_b).binary(op, carry) }
    }

    /// No type is wider than the operands, so this multiplies magnitudes and divides back. If that
    /// overflows, `high` is only some number that no result's sign word equals.
    fn widest_product(&mut self, shared: &mut Shared, a: Expr, b: Expr) -> Exact {
        let wide = Type::int(Rank::Int128, false);
        let negate_if =
            |sign: Expr, value: Expr| sign.select(value.clone().unary(UnaryOp::Neg), value);
        let sign = self.share(shared, sign_word(&a).binary(Xor, sign_word(&b)));
        let [a, b] = [a, b].map(|x| self.share(shared, negate_if(sign_word(&x), x.convert(&wide))));
        let product = self.share(shared, a.clone().binary(Mul, b.clone()));
        let divisor = a.clone().truth().select(a.clone(), a.like(1));
        let is_inexact = product.clone().binary(UDiv, divisor).compare(Relation::NotEqual, b);
        let wrapped = is_inexact.binary(And, a.truth());
        let high = product.clone().truth().select(sign.clone(), sign.like(0));
        Exact { low: negate_if(sign, product), high: wrapped.select(high.like(1), high) }
    }
}
