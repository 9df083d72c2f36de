//! Arithmetic on a bit-field that is too wide to become an `int`, and narrower than its type.
//!
//! C leaves this open. As in gcc, such a field has an integer type of exactly its width, so an
//! operation on it wraps there, and so does the next one on that result.

use crate::tree::{Expr, ExprKind};
use crate::types::Type;
use usher_ir::BinaryOp::{AShr, And, Shl};

/// The type in which an operator computes.
pub(super) struct Precision {
    pub ty: Type,
    /// How many of the type's bits count, unless all do.
    width: Option<u32>,
}

impl Precision {
    /// The integer promotions.
    pub fn of(value: &Expr) -> Precision {
        let ty = value.promoted_type();
        let is_odd = |width: &u32| (33..ty.scalar().bits()).contains(width);
        Precision { width: value.bit_width().filter(is_odd), ty }
    }

    /// The usual arithmetic conversions: the wider type wins, or else the unsigned one.
    pub fn common(left: &Expr, right: &Expr) -> Precision {
        let (a, b) = (Precision::of(left), Precision::of(right));
        if a.width.or(b.width).is_none() || a.ty.is_float() || b.ty.is_float() {
            return Precision { ty: a.ty.common(&b.ty), width: None };
        }
        std::cmp::max_by_key(a, b, |one| {
            (one.width.unwrap_or(one.ty.scalar().bits()), !one.ty.is_signed())
        })
    }

    /// Converts an operand, or wraps a result.
    pub fn fit(&self, value: Expr) -> Expr {
        let value = value.convert(&self.ty);
        let Some(width) = self.width else { return value };
        let scalar = self.ty.scalar();
        let unused = u128::from(scalar.bits() - width);
        let value = match self.ty.is_signed() {
            true => value.binary_with(Shl, unused).binary_with(AShr, unused),
            false => value.binary_with(And, scalar.mask() >> unused),
        };
        match value.as_constant() {
            Some(_) => value,
            None => value.wrap(|value| ExprKind::Narrow(width, value), self.ty.clone()),
        }
    }
}
