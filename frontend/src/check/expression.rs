//! Expressions (C17 6.5), apart from operators and calls. What designates an object comes out as
//! a place, which [`Checker::rvalue`] reads.

use super::convert::require_supported;
use super::scope::Binding;
use super::{Checked, Checker, Failure, is_name, spelled};
use crate::parse::marker;
use crate::tree::{Expr, ExprKind, Initializer, Span};
use crate::types::{Length, Qualifiers, Type};
use lang_c::ast::{
    CompoundLiteral, Expression, GenericAssociation, GenericSelection, Identifier,
    Initializer as InitializerNode, MemberExpression, MemberOperator, OffsetMember,
    OffsetOfExpression,
};
use lang_c::span::Node;
use std::rc::Rc;
use usher_ir::BinaryOp;

impl<'a> Checker<'a> {
    pub(super) fn expression(&mut self, node: &'a Node<Expression>) -> Checked<Expr> {
        let span = node.span;
        let expr = match &node.node {
            Expression::Identifier(name) => self.identifier(name),
            Expression::Constant(constant) => self.constant(&constant.node, span),
            Expression::StringLiteral(pieces) => self.string_literal(pieces),
            Expression::GenericSelection(selection) => self.generic(&selection.node),
            Expression::Member(access) => self.member_access(&access.node),
            Expression::Call(call) => self.call(&call.node, span),
            Expression::CompoundLiteral(literal) => self.compound_literal(&literal.node, span),
            Expression::SizeOfTy(operand) => self
                .type_operand(&operand.node.0)
                .and_then(|(ty, lengths)| self.size_of(&ty, lengths, span)),
            Expression::SizeOfVal(operand) => self.size_of_value(&operand.node.0, span),
            Expression::AlignOf(operand) => {
                self.type_operand(&operand.node.0).and_then(|(ty, _)| self.align_of(&ty, span))
            }
            Expression::UnaryOperator(operation) => self.unary(&operation.node, span),
            Expression::BinaryOperator(operation) => self.binary(&operation.node, span),
            Expression::Conditional(operation) => self.conditional(&operation.node),
            Expression::Cast(cast) => {
                let target = self.type_operand(&cast.node.type_name);
                let value = self.value(&cast.node.expression)?;
                target.and_then(|(ty, lengths)| Ok(self.cast(value, &ty)?.after(lengths)))
            }
            Expression::Comma(operands) => self.values(operands).map(|mut effects| {
                let last = effects.pop().unwrap_or_else(|| Expr::nothing(span));
                last.after(effects)
            }),
            Expression::OffsetOf(operands) => self.offset_of(&operands.node, span),
            Expression::VaArg(operands) => self.va_arg(&operands.node, span),
            Expression::Statement(block) => self.statement_expression(block),
        };
        expr.map(|expr| expr.at(span))
    }

    fn identifier(&mut self, identifier: &'a Node<Identifier>) -> Checked<Expr> {
        let (name, span) = (&*identifier.node.name, identifier.span);
        match self.names.find(name) {
            Some(&Binding::Local(id)) => {
                let local = &mut self.unit.locals[id];
                local.mentioned = true;
                Ok(Expr::new(ExprKind::Local(id), local.ty.clone(), span))
            }
            Some(&Binding::Global(id)) => Ok(self.global_expression(id, span)),
            Some(Binding::Constant(bits, ty)) => Ok(Expr::constant(*bits, ty.clone(), span)),
            Some(Binding::Failed(failure)) => Err(failure.clone()),
            Some(Binding::Typedef(_)) => self.fail(span, format!("`{}` is a type", spelled(name))),
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                Ok(self.function_name(span))
            }
            None => {
                match name.strip_prefix("__builtin_").and_then(|n| self.library_function(n, span)) {
                    Some(id) => Ok(self.global_expression(id, span)),
                    None => {
                        self.names.bind(name, Binding::Failed(Failure::Reported));
                        self.fail(span, format!("`{}` is undeclared", spelled(name)))
                    }
                }
            }
        }
    }

    pub(super) fn function_name(&mut self, span: Span) -> Expr {
        let name = self.function.as_ref().map_or("", |state| &self.unit.globals[state.global].name);
        let bytes = name.as_bytes().to_vec();
        self.string_object(self.char_type().qualified(Qualifiers::CONST), bytes, span)
    }

    /// C17 6.5.1.1. An association that is not chosen may hold what is unsupported.
    fn generic(&mut self, selection: &'a GenericSelection) -> Checked<Expr> {
        let control = self.expression(&selection.expression)?;
        let control = match require_supported(&control.ty, control.span) {
            Ok(()) => self.rvalue(control)?.ty,
            Err(_) => control.ty.unqualified(),
        };
        let (mut chosen, mut default, mut seen) = (None, None, Vec::<Type>::new());
        for association in &selection.associations {
            let repeated = match &association.node {
                GenericAssociation::Default(value) => {
                    default.replace(self.expression(value)).is_some()
                }
                GenericAssociation::Type(Node { node, .. }) => {
                    let (ty, _) = self.type_operand(&node.type_name)?;
                    let value = self.expression(&node.expression);
                    if ty.is_compatible(&control) {
                        chosen = Some(value);
                    }
                    let is_supported = require_supported(&ty, association.span).is_ok();
                    let repeated =
                        is_supported && seen.iter().any(|other| other.is_compatible(&ty));
                    seen.push(ty);
                    repeated
                }
            };
            if repeated {
                return self.fail(association.span, "`_Generic` has this association twice");
            }
        }
        chosen.or(default).unwrap_or_else(|| {
            self.fail(selection.expression.span, format!("no association matches `{control}`"))
        })
    }

    fn member_access(&mut self, access: &'a MemberExpression) -> Checked<Expr> {
        let mut base = self.expression(&access.expression)?;
        if access.operator.node == MemberOperator::Indirect {
            let pointer = self.rvalue(base)?;
            base = self.dereference(pointer)?;
        }
        self.member(base, &access.identifier)
    }

    /// C17 6.5.2.3, through any anonymous members.
    fn member(&mut self, base: Expr, name: &Node<Identifier>) -> Checked<Expr> {
        let (ty, text) = (base.ty.clone(), spelled(&name.node.name));
        let position = self.member_position(&ty, &text, name.span)?;
        let record = ty.as_record().expect("it has a member");
        let member = &record.members()[position];
        let (offset, bits, align) = (member.offset, member.bits, member.align);
        let is_last = record.is_union || position + 1 == record.members().len();
        let inherited = ty.qualifiers.without(Qualifiers::ATOMIC);
        let base = match member.variable_offset {
            Some(offset) => base.past(offset),
            None => base,
        };
        let place = base.wrap(
            |base| ExprKind::Member { base, offset, bits, align, is_last },
            member.ty.clone().qualified(inherited),
        );
        if member.name.is_some() { Ok(place) } else { self.member(place, name) }
    }

    pub(super) fn member_position(&mut self, ty: &Type, name: &str, span: Span) -> Checked<usize> {
        let Some(record) = ty.as_record() else {
            return self
                .fail(span, format!("`{ty}` is not a struct or union, so it has no `{name}`"));
        };
        match record.position(name) {
            Some(position) => Ok(position),
            None if record.damaged.get() => Err(Failure::Reported),
            None if !ty.is_complete() => {
                self.incomplete(ty, span, format!("`{ty}` is an incomplete type"))
            }
            None => self.fail(span, format!("`{ty}` has no member named `{name}`")),
        }
    }

    fn offset_of(&mut self, operands: &'a OffsetOfExpression, span: Span) -> Checked<Expr> {
        let (ty, lengths) = self.type_operand(&operands.type_name)?;
        let designator = &operands.designator.node;
        let mut place = self.member(Expr::size(0u8, span).deref_as(ty), &designator.base)?;
        for step in &designator.members {
            place = match &step.node {
                OffsetMember::Member(name) => self.member(place, name)?,
                OffsetMember::Index(index) if place.ty.as_array().is_some() => {
                    let (array, index) = (self.rvalue(place)?, self.value(index)?);
                    self.subscript(array, index, step.span)?
                }
                _ => return self.fail(step.span, "`offsetof` cannot follow a pointer"),
            };
        }
        let offset = self.address_of(place, span)?.convert(&Type::ULONG);
        Ok(if offset.as_constant().is_some() { offset } else { offset.after(lengths) })
    }

    fn compound_literal(&mut self, literal: &'a CompoundLiteral, span: Span) -> Checked<Expr> {
        let (ty, lengths) = self.type_operand(&literal.type_name)?;
        let items = match &literal.initializer_list[..] {
            [only] => match &only.node.initializer.node {
                InitializerNode::Expression(value) if is_name(value, marker::EMPTY) => &[],
                _ => std::slice::from_ref(only),
            },
            all => all,
        };
        let (ty, parts) = self.initialize_from_list(ty, items, span)?;
        if self.function.is_none()
            && let Ok(image) = self.constant_image(&ty, &parts)
        {
            let id = self.new_literal(".literal", ty, image, span);
            return Ok(self.global_expression(id, span));
        }
        let parts = self.automatic_parts(&ty, parts, span)?;
        let local = self.new_local(None, ty.clone(), span);
        let initializer = Rc::new(Initializer { parts, mentions_itself: false });
        let place = Expr::new(ExprKind::Compound(local, initializer), ty.clone(), span);
        if lengths.is_empty() {
            return Ok(place);
        }
        Ok(place.address_as(ty.clone()).after(lengths).deref_as(ty))
    }

    fn size_of_value(&mut self, node: &'a Node<Expression>, span: Span) -> Checked<Expr> {
        let operand = self.unevaluated(node)?;
        if operand.is_place() && operand.bit_width().is_some() {
            return self.fail(span, "`sizeof` is applied to a bit-field");
        }
        let ty = operand.ty.clone();
        self.size_of(&ty, vec![operand.effects()], span)
    }

    /// An operand whose type alone matters. Naming a local there does not look at its value.
    pub(super) fn unevaluated(&mut self, node: &'a Node<Expression>) -> Checked<Expr> {
        let declaring = self.scope.map(|local| (local, self.unit.locals[local].mentioned));
        let operand = self.expression(node);
        if let Some((local, mentioned)) = declaring {
            self.unit.locals[local].mentioned = mentioned;
        }
        operand
    }

    /// `effects` are evaluated only if the size is variable (C17 6.5.3.4p2).
    fn size_of(&mut self, ty: &Type, effects: Vec<Expr>, span: Span) -> Checked<Expr> {
        self.require_measurable(ty, span)?;
        let size = Self::size_expression(ty, span);
        Ok(if ty.is_variable_length() { size.after(effects) } else { size })
    }

    /// gcc measures `void` and functions as one byte.
    pub(super) fn require_measurable(&mut self, ty: &Type, span: Span) -> Checked<()> {
        match ty.as_record() {
            Some(record) if record.damaged.get() => Err(Failure::Reported),
            _ if ty.is_complete() || ty.is_void() || ty.is_function() => Ok(()),
            _ => self.incomplete(
                ty,
                span,
                format!("the size of incomplete type `{ty}` is not known"),
            ),
        }
    }

    pub(super) fn size_expression(ty: &Type, span: Span) -> Expr {
        if let Some(size) = ty.as_record().and_then(|record| record.variable_size()) {
            return Expr::length(size, span);
        }
        let Some(array) = ty.as_array().filter(|_| ty.is_variable_length()) else {
            return Expr::size(ty.size().unwrap_or(1), span);
        };
        let length = match array.length {
            Length::Variable(local) => Expr::length(local, span),
            Length::Fixed(length) => Expr::size(length, span),
            Length::Unknown => Expr::size(0u8, span),
        };
        length.binary(BinaryOp::Mul, Self::size_expression(&array.element, span))
    }

    fn align_of(&mut self, ty: &Type, span: Span) -> Checked<Expr> {
        self.require_measurable(ty.innermost(), span)?;
        Ok(Expr::size(ty.align(), span))
    }

    /// gcc's `__alignof__ expression`, which sees the alignment of a declaration.
    pub(super) fn align_of_value(&mut self, node: &'a Node<Expression>) -> Checked<Expr> {
        let operand = match &node.node {
            Expression::SizeOfVal(operand) => self.unevaluated(&operand.node.0)?,
            _ => return self.type_argument(node).and_then(|ty| self.align_of(&ty, node.span)),
        };
        let natural = operand.ty.align();
        let align = match operand.kind {
            ExprKind::Member { align, .. } => align,
            ExprKind::Local(id) if operand.ty.as_array().is_none() => self.unit.locals[id].align,
            ExprKind::Global(id) => self.unit.globals[id].properties.align.unwrap_or(natural),
            _ => return self.align_of(&operand.ty, node.span),
        };
        Ok(Expr::size(align, node.span))
    }
}
