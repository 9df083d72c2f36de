//! The builtins behind `<stdarg.h>` (C17 7.16), and the type on which they work.

use crate::check::convert::require_supported;
use crate::check::{Checked, Checker};
use crate::tree::{Expr, ExprKind, Intrinsic, Span};
use crate::types::{Field, Kind, Layout, Length, Record, Type};
use lang_c::ast::{Expression, VaArgExpression};
use lang_c::span::Node;
use std::rc::Rc;

/// The System V ABI's `va_list`.
pub(in crate::check) fn va_list_type() -> Type {
    let fields = vec![
        Field::plain("gp_offset", Type::UINT),
        Field::plain("fp_offset", Type::UINT),
        Field::plain("overflow_arg_area", Type::VOID.pointer()),
        Field::plain("reg_save_area", Type::VOID.pointer()),
    ];
    let record = Record::new(Some("__va_list_tag".into()), false);
    record.layout.get_or_init(|| Layout::new(fields, false, 1, None).expect("it has 24 bytes"));
    Type::from(Kind::Record(Rc::new(record))).array(Length::Fixed(1))
}

impl<'a> Checker<'a> {
    pub(super) fn va_start(&mut self, list: &'a Node<Expression>, span: Span) -> Checked<Expr> {
        if !self.function.as_ref().is_some_and(|state| state.variadic) {
            return self.fail(span, "`va_start` is used in a function with no `...`");
        }
        let list = self.value(list).and_then(|list| self.va_list_pointer(list))?;
        Ok(Expr::intrinsic(Intrinsic::VaStart, vec![list], Type::VOID, span))
    }

    pub(super) fn va_copy(&mut self, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        let [to, from] = self.exactly(args, span)?;
        let (to, from) = (self.va_list_pointer(to)?, self.va_list_pointer(from)?);
        let tag = self.va_list.innermost();
        Ok(to.deref_as(tag.clone()).assign(from.deref_as(tag.clone()).load()).convert(&Type::VOID))
    }

    fn va_list_pointer(&mut self, list: Expr) -> Checked<Expr> {
        if list.ty.pointee().is_some_and(|pointee| pointee.is_like(self.va_list.innermost())) {
            return Ok(list);
        }
        self.fail(list.span, format!("a `va_list` is needed here, not `{}`", list.ty))
    }

    pub(in crate::check) fn va_arg(
        &mut self,
        node: &'a VaArgExpression,
        span: Span,
    ) -> Checked<Expr> {
        let list = self.value(&node.va_list).and_then(|list| self.va_list_pointer(list))?;
        let (ty, lengths) = self.type_operand(&node.type_name)?;
        require_supported(&ty, span)?;
        if !ty.is_complete() || ty.as_array().is_some() {
            let message = format!("no argument can have type `{ty}`");
            return self.incomplete(&ty, node.type_name.span, message);
        }
        let passed = ty.promoted_as_argument();
        let value = Expr::new(ExprKind::Intrinsic(Intrinsic::VaArg, vec![list]), passed, span);
        Ok(if ty.is_scalar() { value.convert(&ty) } else { value }.after(lengths))
    }
}
