//! Conversions (C17 6.3): of an lvalue to its value, as if by assignment, and by a cast.

use super::{Checked, Checker, unsupported};
use crate::tree::{Expr, ExprKind, Initializer, Part, Span};
use crate::types::{Kind, Qualifiers, Rank, Type};
use lang_c::ast::Expression;
use lang_c::span::Node;
use std::rc::Rc;

impl Expr {
    /// Whether it designates an object or a function, if only a member of a temporary.
    pub(super) fn is_place(&self) -> bool {
        use ExprKind::{Compound, Deref, Global, Local, Member};
        matches!(self.kind, Local(_) | Global(_) | Deref(_) | Member { .. } | Compound(..))
    }

    pub(super) fn is_lvalue(&self) -> bool {
        match &self.kind {
            ExprKind::Member { base, .. } => base.is_lvalue(),
            _ => self.is_place(),
        }
    }

    /// C17 6.3.2.3p3.
    pub(super) fn is_null_pointer_constant(&self) -> bool {
        let is_plain_void = |pointee: &Type| pointee.is_compatible(&Type::VOID);
        self.as_constant() == Some(0)
            && (self.ty.is_integer() || self.ty.pointee().is_some_and(is_plain_void))
    }

    /// A `void` expression with the same side effects, which reads no object that this designates.
    pub(super) fn effects(self) -> Expr {
        let ty = self.ty.clone();
        if self.is_place() { self.address_as(ty) } else { self }.convert(&Type::VOID)
    }
}

pub(super) fn require_supported(ty: &Type, span: Span) -> Checked<()> {
    match &ty.kind {
        Kind::Unsupported(what) => unsupported(span, what.feature),
        _ => Ok(()),
    }
}

impl<'a> Checker<'a> {
    pub(super) fn value(&mut self, node: &'a Node<Expression>) -> Checked<Expr> {
        let expr = self.expression(node)?;
        self.rvalue(expr)
    }

    /// Checks every expression, even after one has failed.
    pub(super) fn values(&mut self, nodes: &'a [Node<Expression>]) -> Checked<Vec<Expr>> {
        nodes.iter().map(|node| self.value(node)).collect::<Vec<_>>().into_iter().collect()
    }

    /// C17 6.3.2.1.
    pub(super) fn rvalue(&mut self, expr: Expr) -> Checked<Expr> {
        if !expr.is_place() {
            return Ok(expr);
        }
        require_supported(&expr.ty, expr.span)?;
        let ty = expr.ty.clone();
        match &ty.kind {
            Kind::Array(array) => Ok(expr.address_as(array.element.clone())),
            Kind::Function(_) => Ok(expr.address_as(ty)),
            Kind::Void => Ok(expr.effects()),
            _ if !ty.is_complete() => {
                self.incomplete(&ty, expr.span, format!("`{ty}` is an incomplete type"))
            }
            _ => require_lock_free(&expr).map(|()| expr.load()),
        }
    }

    /// A controlling expression, as 0 or 1.
    pub(super) fn condition(&mut self, node: &'a Node<Expression>) -> Checked<Expr> {
        let value = self.value(node)?;
        Ok(self.require_scalar(value)?.truth())
    }

    pub(super) fn require_scalar(&mut self, value: Expr) -> Checked<Expr> {
        if value.ty.is_scalar() {
            return Ok(value);
        }
        self.fail(value.span, format!("a scalar is needed here, not `{}`", value.ty))
    }

    /// The value of an integer constant expression. `role` says what it is for.
    pub(super) fn integer(&mut self, node: &'a Node<Expression>, role: &str) -> Checked<i128> {
        match self.value(node)?.as_number() {
            Some(number) => Ok(number),
            None => self.fail(node.span, format!("{role} must be an integer constant")),
        }
    }

    /// C17 6.3.2.1p1.
    pub(super) fn require_modifiable(&mut self, place: &Expr) -> Checked<()> {
        let ty = &place.ty;
        require_supported(ty, place.span)?;
        let problem = if !place.is_lvalue() || ty.is_function() {
            "is not an lvalue"
        } else if ty.as_array().is_some() {
            "is an array"
        } else if !ty.is_complete() {
            let message = format!("cannot assign to an object of incomplete type `{ty}`");
            return self.incomplete(ty, place.span, message);
        } else if ty.is(Qualifiers::CONST) || ty.as_record().is_some_and(|r| r.has_const_member()) {
            "is read-only"
        } else {
            return require_lock_free(place);
        };
        let text = self.parsed.text(place.span);
        self.fail(place.span, format!("cannot assign to `{text}`, which {problem}"))
    }

    /// Converts as if by assignment (C17 6.5.16.1). As in gcc 12, a mismatch between pointers, or
    /// between a pointer and an integer, is only a warning.
    pub(super) fn assignable(&mut self, value: Expr, to: &Type, context: &str) -> Checked<Expr> {
        require_supported(to, value.span)?;
        let from = &value.ty;
        let describe = |problem: &str| format!("{context} converts `{from}` to `{to}`{problem}");
        let warning = match (from.pointee(), to.pointee()) {
            _ if from.is_arithmetic() && to.is_arithmetic() => None,
            _ if to.as_record().is_some() && from.is_like(to) => return Ok(value),
            (Some(from), Some(to)) => pointer_mismatch(from, to),
            (Some(_), None) if to.is_bool() => None,
            (None, Some(_)) if value.is_null_pointer_constant() => None,
            (None, Some(_)) | (Some(_), None) if from.is_integer() || to.is_integer() => {
                Some(("int-conversion", " without a cast"))
            }
            _ => return self.fail(value.span, describe(", which is not possible")),
        };
        if let Some((name, problem)) = warning {
            self.warn(value.span, name, describe(problem));
        }
        Ok(value.convert(to))
    }

    /// C17 6.5.4, and gcc's casts to a union or to a struct's own type.
    pub(super) fn cast(&mut self, value: Expr, to: &Type) -> Checked<Expr> {
        require_supported(to, value.span)?;
        let from = &value.ty;
        let mixes = (from.is_pointer() && to.is_float()) || (from.is_float() && to.is_pointer());
        // A cast ends what is known about the length of a decayed array.
        if to.is_pointer() && matches!(value.kind, ExprKind::Address(_)) {
            return Ok(value.wrap(ExprKind::Convert, to.unqualified()));
        }
        if to.is_void() || (from.is_scalar() && to.is_scalar() && to.is_complete() && !mixes) {
            return Ok(value.convert(to));
        }
        match to.as_record() {
            Some(_) if from.is_like(to) => Ok(value),
            Some(union) if union.is_union && to.is_variable_length() => {
                unsupported(value.span, "a cast to a union of variable size")
            }
            Some(union) if union.is_union && union.members().iter().any(|m| m.ty.is_like(from)) => {
                let (span, size) = (value.span, from.size().unwrap_or(0));
                let parts = vec![Part { offset: 0, bits: None, size, value: Rc::new(value) }];
                let local = self.new_local(None, to.clone(), span);
                let initializer = Rc::new(Initializer { parts, mentions_itself: false });
                Ok(Expr::new(ExprKind::Compound(local, initializer), to.clone(), span).load())
            }
            _ => self.fail(value.span, format!("cannot cast `{from}` to `{to}`")),
        }
    }
}

fn require_lock_free(place: &Expr) -> Checked<()> {
    if place.ty.is(Qualifiers::ATOMIC) && place.ty.atomic_carrier().is_none() {
        return unsupported(place.span, "an atomic object that is not 1, 2, 4, 8 or 16 bytes");
    }
    Ok(())
}

/// The warning, if any, for a pointer to `from` that becomes a pointer to `to`.
pub(super) fn pointer_mismatch(from: &Type, to: &Type) -> Option<(&'static str, &'static str)> {
    let differs_in_sign = from.is_integer()
        && to.is_integer()
        && from.as_int().map(|int| int.rank.max(Rank::Char))
            == to.as_int().map(|int| int.rank.max(Rank::Char));
    if !(from.is_void() || to.is_void() || from.is_like(to) || differs_in_sign) {
        return Some(("incompatible-pointer-types", ", which points to an incompatible type"));
    }
    let kept = from.innermost().qualifiers.without(Qualifiers::ATOMIC);
    (!to.is(kept) && !to.is_function())
        .then_some(("discarded-qualifiers", ", which drops a qualifier"))
}
