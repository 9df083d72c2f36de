//! Makes expression nodes from operands that are known to fit.
//!
//! An operation whose operands are all constants becomes a constant. Nothing else is folded, since
//! `x - x` and `x * 0` must keep whatever is undefined in `x`.

use super::Checker;
use super::precision::Precision;
use crate::tree::{Expr, ExprKind, Intrinsic, LocalId, Span, TempId};
use crate::types::{Length, Type};
use usher_ir::{BinaryOp, CastOp, Condition, UnaryOp, eval};

/// A comparison, before the operands' type picks its instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    fn condition(self, operands: &Type) -> Condition {
        use Condition::*;
        let [float, signed, unsigned] = match self {
            Relation::Equal => [FEq, Eq, Eq],
            Relation::NotEqual => [FNe, Ne, Ne],
            Relation::Less => [FLt, SLt, ULt],
            Relation::LessOrEqual => [FLe, SLe, ULe],
            Relation::Greater => [FGt, SGt, UGt],
            Relation::GreaterOrEqual => [FGe, SGe, UGe],
        };
        match operands {
            ty if ty.is_float() => float,
            ty if ty.is_signed() => signed,
            _ => unsigned,
        }
    }
}

impl Expr {
    pub(super) fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub(super) fn constant(bits: u128, ty: Type, span: Span) -> Expr {
        Expr::new(ExprKind::Const(bits & ty.scalar().mask()), ty, span)
    }

    pub(super) fn int(value: impl Into<u128>, span: Span) -> Expr {
        Expr::constant(value.into(), Type::INT, span)
    }

    pub(super) fn size(value: impl Into<u128>, span: Span) -> Expr {
        Expr::constant(value.into(), Type::ULONG, span)
    }

    /// What a hidden local of [`Checker::new_length`] holds.
    pub(super) fn length(local: LocalId, span: Span) -> Expr {
        Expr::new(ExprKind::Local(local), Type::ULONG, span).load()
    }

    /// A `void` expression that does nothing.
    pub(super) fn nothing(span: Span) -> Expr {
        Expr::new(ExprKind::Sequence(Vec::new()), Type::VOID, span)
    }

    pub(super) fn intrinsic(which: Intrinsic, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
        Expr::new(ExprKind::Intrinsic(which, args), ty, span)
    }

    /// A constant of the same type and place.
    pub(super) fn like(&self, bits: u128) -> Expr {
        Expr::constant(bits, self.ty.clone(), self.span)
    }

    pub(super) fn at(self, span: Span) -> Expr {
        Expr { span, ..self }
    }

    /// The number that an integer constant stands for. The greatest `unsigned __int128`s wrap.
    pub(super) fn as_number(&self) -> Option<i128> {
        let (bits, int) = (self.as_constant()?, self.ty.as_int()?);
        Some(if int.signed { int.scalar().signed(bits) } else { bits as i128 })
    }

    pub(super) fn wrap(self, kind: impl FnOnce(Box<Expr>) -> ExprKind, ty: Type) -> Expr {
        let span = self.span;
        Expr::new(kind(Box::new(self)), ty, span)
    }

    pub(super) fn load(self) -> Expr {
        let ty = self.ty.unqualified();
        self.wrap(ExprKind::Load, ty)
    }

    /// The object of type `ty` at this address.
    pub(super) fn deref_as(self, ty: Type) -> Expr {
        self.wrap(ExprKind::Deref, ty)
    }

    /// The address of this object, as a pointer to `pointee`.
    pub(super) fn address_as(self, pointee: Type) -> Expr {
        match self.absolute_address() {
            Some(address) => Expr::constant(address, pointee.pointer(), self.span),
            None => self.wrap(ExprKind::Address, pointee.pointer()),
        }
    }

    /// Makes the traditional `offsetof` a constant.
    fn absolute_address(&self) -> Option<u128> {
        match &self.kind {
            ExprKind::Deref(pointer) => pointer.as_constant(),
            ExprKind::Member { base, offset, .. } => {
                Some(base.absolute_address()? + u128::from(*offset))
            }
            _ => None,
        }
    }

    /// Converts a scalar to another scalar type, or anything to `void`.
    pub(super) fn convert(self, to: &Type) -> Expr {
        let to = to.unqualified();
        if to.is_bool() && !self.ty.is_bool() {
            return Expr { ty: to, ..self.truth() };
        }
        match self.as_constant() {
            Some(bits) if to.is_scalar() => {
                let cast = |op| eval::cast(op, self.ty.scalar(), to.scalar(), bits);
                Expr::constant(self.ty.cast_to(&to).map_or(bits, cast), to, self.span)
            }
            _ if self.ty.is_like(&to) && self.bit_width().is_none() => Expr { ty: to, ..self },
            _ => self.wrap(ExprKind::Convert, to),
        }
    }

    pub(super) fn reinterpret(self, to: Type) -> Expr {
        match self.as_constant() {
            Some(bits) => {
                let bits = eval::cast(CastOp::Bitcast, self.ty.scalar(), to.scalar(), bits);
                Expr::constant(bits, to, self.span)
            }
            None => self.wrap(ExprKind::Reinterpret, to),
        }
    }

    /// The width of the bit-field that this designates or has the value of.
    pub(super) fn bit_width(&self) -> Option<u32> {
        match &self.kind {
            ExprKind::Member { bits, .. } => bits.map(|bits| bits.width),
            ExprKind::Load(place) | ExprKind::Assign(place, _) | ExprKind::Update { place, .. } => {
                place.bit_width()
            }
            ExprKind::Narrow(width, _) => Some(*width),
            ExprKind::Let(_, _, body) => body.bit_width(),
            ExprKind::Sequence(all) => all.last()?.bit_width(),
            _ => None,
        }
    }

    /// The type after the integer promotions, which go by a bit-field's width (C17 6.3.1.1p2).
    pub(super) fn promoted_type(&self) -> Type {
        match self.bit_width() {
            Some(..32) => Type::INT,
            Some(32) if self.ty.is_signed() => Type::INT,
            Some(32) => Type::UINT,
            _ => self.ty.promoted(),
        }
    }

    pub(super) fn promote(self) -> Expr {
        if self.ty.is_integer() { Precision::of(&self).fit(self) } else { self }
    }

    /// 1 if the scalar is not zero, else 0.
    pub(super) fn truth(self) -> Expr {
        if matches!(self.kind, ExprKind::Compare(..) | ExprKind::Logical { .. }) {
            return Expr { ty: Type::INT, ..self };
        }
        self.compare_with(Relation::NotEqual, 0)
    }

    pub(super) fn unary(self, op: UnaryOp) -> Expr {
        let ty = self.ty.clone();
        match self.as_constant() {
            Some(bits) => self.like(eval::unary(op, ty.scalar(), bits)),
            None => self.wrap(|operand| ExprKind::Unary(op, operand), ty),
        }
    }

    pub(super) fn binary(self, op: BinaryOp, right: Expr) -> Expr {
        let ty = self.ty.clone();
        let operands = self.as_constant().zip(right.as_constant());
        match operands.and_then(|(a, b)| fold_binary(op, ty.scalar(), a, b)) {
            Some(bits) => self.like(bits),
            None => self.wrap(|left| ExprKind::Binary(op, left, Box::new(right)), ty),
        }
    }

    pub(super) fn binary_with(self, op: BinaryOp, bits: u128) -> Expr {
        let right = self.like(bits);
        self.binary(op, right)
    }

    pub(super) fn compare(self, relation: Relation, right: Expr) -> Expr {
        let condition = relation.condition(&self.ty);
        match self.as_constant().zip(right.as_constant()) {
            Some((a, b)) => Expr::int(eval::compare(condition, self.ty.scalar(), a, b), self.span),
            None => {
                self.wrap(|left| ExprKind::Compare(condition, left, Box::new(right)), Type::INT)
            }
        }
    }

    pub(super) fn compare_with(self, relation: Relation, bits: u128) -> Expr {
        let right = self.like(bits);
        self.compare(relation, right)
    }

    /// Both operands are results of [`Expr::truth`].
    pub(super) fn logical(self, is_and: bool, right: Expr) -> Expr {
        match self.as_constant() {
            Some(left) if (left != 0) == is_and => right,
            Some(_) => self,
            None => {
                let right = Box::new(right);
                self.wrap(|left| ExprKind::Logical { is_and, left, right }, Type::INT)
            }
        }
    }

    /// Evaluates only the operand that it chooses.
    pub(super) fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        let (ty, span) = (then.ty.clone(), self.span);
        match self.as_constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => Expr::new(ExprKind::Conditional(Box::new([self, then, otherwise])), ty, span),
        }
    }

    /// Chooses between operands that have no side effects, without a use of the condition.
    pub(super) fn select(self, then: Expr, otherwise: Expr) -> Expr {
        let (ty, span) = (then.ty.clone(), self.span);
        match self.as_constant() {
            Some(_) => self.choose(then, otherwise),
            None => Expr::new(ExprKind::Select(Box::new([self, then, otherwise])), ty, span),
        }
    }

    /// Steps a pointer by `index`, which is a `long`, times `stride` bytes.
    pub(super) fn step(self, index: Expr, stride: u64) -> Expr {
        if let Some((base, index)) = self.as_constant().zip(index.as_constant()) {
            return self.like(base.wrapping_add(index.wrapping_mul(stride.into())));
        }
        let (ty, length, index) = (self.ty.clone(), self.decayed_length(), Box::new(index));
        self.wrap(|pointer| ExprKind::Index { pointer, index, stride, length }, ty)
    }

    /// The length of the array that decayed to this pointer. Programs run past a last member.
    fn decayed_length(&self) -> Option<u32> {
        let ExprKind::Address(place) = &self.kind else { return None };
        let array = place.ty.as_array()?;
        let is_last = matches!(place.kind, ExprKind::Member { is_last: true, .. });
        match array.length {
            Length::Fixed(length @ 1..)
                if !is_last && self.ty.pointee()?.is_like(&array.element) =>
            {
                length.try_into().ok()
            }
            _ => None,
        }
    }

    pub(super) fn assign(self, value: Expr) -> Expr {
        let ty = self.ty.unqualified();
        self.wrap(|place| ExprKind::Assign(place, Box::new(value)), ty)
    }

    /// This expression, evaluated after `effects`.
    pub(super) fn after(self, mut effects: Vec<Expr>) -> Expr {
        if effects.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        effects.push(self);
        Expr::new(ExprKind::Sequence(effects), ty, span)
    }
}

/// As [`eval::binary`], but with gcc's results for constants where the processor's differ.
pub(super) fn fold_binary(op: BinaryOp, ty: usher_ir::Type, a: u128, b: u128) -> Option<u128> {
    match op {
        BinaryOp::SDiv if b == ty.mask() => Some(eval::unary(UnaryOp::Neg, ty, a)),
        BinaryOp::SRem if b == ty.mask() => Some(0),
        BinaryOp::Shl | BinaryOp::LShr if b >= ty.bits().into() => Some(0),
        BinaryOp::AShr => eval::binary(op, ty, a, b.min((ty.bits() - 1).into())),
        _ => eval::binary(op, ty, a, b),
    }
}

/// Values that are computed once, in order, ahead of an expression that uses them freely.
#[derive(Default)]
pub(super) struct Shared(Vec<(TempId, Expr)>);

impl Shared {
    pub fn before(self, body: Expr) -> Expr {
        self.0.into_iter().rev().fold(body, |body, (temp, value)| {
            let ty = body.ty.clone();
            body.wrap(|body| ExprKind::Let(temp, Box::new(value), body), ty)
        })
    }
}

impl Checker<'_> {
    pub(super) fn new_temp(&mut self) -> TempId {
        self.next_temp += 1;
        self.next_temp
    }

    /// An expression that can be cloned, and stands for `value` inside [`Shared::before`].
    pub(super) fn share(&mut self, shared: &mut Shared, value: Expr) -> Expr {
        if matches!(value.kind, ExprKind::Const(_) | ExprKind::Temp(_)) {
            return value;
        }
        let temp = self.new_temp();
        let stand_in = Expr::new(ExprKind::Temp(temp), value.ty.clone(), value.span);
        shared.0.push((temp, value));
        stand_in
    }
}
