//! Function calls (C17 6.5.2.2). Each argument comes out with the type in which it is passed.

use super::convert::{pointer_mismatch, require_supported};
use super::{Checked, Checker};
use crate::parse::marker;
use crate::tree::{Expr, ExprKind, Span};
use crate::types::Type;
use lang_c::ast::{CallExpression, Expression};

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, call: &'a CallExpression, span: Span) -> Checked<Expr> {
        let args = &call.arguments[..];
        if let Expression::Identifier(callee) = &call.callee.node {
            let name = &*callee.node.name;
            match (name, args.first().map(|first| &first.node)) {
                (marker::ALIGNOF, Some(_)) => return self.align_of_value(&args[0]),
                (marker::LABEL_ADDRESS, Some(Expression::Identifier(label))) => {
                    return self.label_address(label);
                }
                _ => {}
            }
            if let Some(outcome) = self.builtin(name, args, span) {
                return outcome;
            }
            if self.names.find(name).is_none() {
                self.declare_implicitly(name, callee.span);
            }
        }
        let callee = self.value(&call.callee);
        let args = self.values(args);
        self.apply(callee?, args?, span)
    }

    pub(super) fn apply(&mut self, callee: Expr, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        let Some(prototype) = callee.ty.pointee().and_then(Type::as_function) else {
            return self.fail(callee.span, format!("`{}` is not a function", callee.ty));
        };
        let result = prototype.result.unqualified();
        require_supported(&result, span)?;
        if !result.is_void() && !result.is_complete() {
            return self.incomplete(
                &result,
                span,
                format!("the call's result has incomplete type `{result}`"),
            );
        }
        let params = prototype.params.as_deref().unwrap_or_default();
        let is_open = prototype.variadic || prototype.params.is_none();
        if args.len() < params.len() || (args.len() > params.len() && !is_open) {
            let (name, count) = (self.parsed.text(callee.span), params.len());
            let how = if args.len() < count { "few" } else { "many" };
            return self
                .fail(span, format!("too {how} arguments to `{name}`, which takes {count}"));
        }
        let args = args.into_iter().enumerate();
        let args: Vec<_> = args.map(|(index, arg)| self.argument(arg, params.get(index))).collect();
        let args = args.into_iter().collect::<Checked<Vec<_>>>()?;
        if let Some(folded) = self.fold_library_call(&callee, &args, &result, span) {
            return Ok(folded);
        }
        Ok(Expr::new(ExprKind::Call(Box::new(callee), args), result, span))
    }

    fn argument(&mut self, value: Expr, param: Option<&Type>) -> Checked<Expr> {
        let Some(param) = param else {
            if value.ty.is_void() {
                return self.fail(value.span, "an argument cannot be `void`");
            }
            let promoted = value.promoted_type().promoted_as_argument();
            return Ok(value.convert(&promoted));
        };
        if !param.is_complete() {
            return self.incomplete(
                param,
                value.span,
                format!("the parameter has incomplete type `{param}`"),
            );
        }
        // A transparent union is passed as its first member is.
        let Some(first) = param.transparent_members().next() else {
            return self.assignable(value, param, "the argument");
        };
        if value.ty.is_like(param) {
            let (bits, align) = (None, first.align());
            let member = |base| ExprKind::Member { base, offset: 0, bits, align, is_last: true };
            return Ok(value.wrap(member, first.clone()).load());
        }
        let takes = |member: &Type| match (value.ty.pointee(), member.pointee()) {
            (Some(from), Some(to)) => pointer_mismatch(from, to).is_none(),
            _ => member.is_like(&value.ty),
        };
        match param.transparent_members().any(takes) {
            true => self.cast(value, first),
            false => self.assignable(value, first, "the argument"),
        }
    }
}
