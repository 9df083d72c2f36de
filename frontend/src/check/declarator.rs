//! A base type and a declarator in, the declared name and its type out (C17 6.7.6, 6.7.7).

use super::attributes::Attributes;
use super::scope::{Binding, Closed};
use super::specifiers::{Specifiers, qualifier};
use super::{Checked, Checker, spelled};
use crate::Edition;
use crate::tree::{Expr, ExprKind, LocalId, Span};
use crate::types::{Kind, Length, Qualifiers, Type};
use lang_c::ast::{
    ArrayDeclarator, ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis,
    Expression, Extension, FunctionDeclarator, Identifier, ParameterDeclaration, PointerQualifier,
    StorageClassSpecifier as Class, TypeName,
};
use lang_c::span::Node;

pub(super) struct Declared<'a> {
    pub name: Option<&'a str>,
    /// The name, or else the whole declarator.
    pub span: Span,
    pub ty: Type,
    pub attributes: Attributes<'a>,
    /// Present if the name is directly followed by a parameter list.
    pub parameters: Option<Parameters<'a>>,
    /// Present if the name is directly followed by brackets that only a parameter may have:
    /// the qualifiers in them.
    parameter_brackets: Option<Qualifiers>,
}

pub(super) enum Parameters<'a> {
    /// `star` is the place of a `[*]` in the list itself.
    Prototype {
        locals: Vec<LocalId>,
        lengths: Vec<Expr>,
        scope: Closed<'a>,
        star: Option<Span>,
    },
    Names(&'a [Node<Identifier>]),
}

pub(super) fn declared_name(declarator: &Node<Declarator>) -> Option<&Node<Identifier>> {
    match &declarator.node.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(name),
        DeclaratorKind::Declarator(inner) => declared_name(inner),
    }
}

impl<'a> Checker<'a> {
    /// Whatever its variable lengths must evaluate is added to `self.lengths`.
    pub(super) fn type_name(&mut self, node: &'a Node<TypeName>) -> Checked<Type> {
        let specifiers = self.specifiers(&node.node.specifiers, false)?;
        let declared = self.declarator(&specifiers, node.node.declarator.as_ref(), &[])?;
        let aligned = declared.attributes.properties.align.or(declared.ty.aligned);
        Ok(Type { aligned, ..declared.ty })
    }

    /// A type name in an expression, and what its variable lengths must evaluate.
    pub(super) fn type_operand(&mut self, node: &'a Node<TypeName>) -> Checked<(Type, Vec<Expr>)> {
        let mark = self.lengths.len();
        let ty = self.type_name(node);
        let lengths = self.lengths.split_off(mark);
        Ok((ty?, lengths))
    }

    /// A type that the parser has respelled as `sizeof(type)` to pass it as an argument.
    pub(super) fn type_argument(&mut self, node: &'a Node<Expression>) -> Checked<Type> {
        match &node.node {
            Expression::SizeOfTy(operand) => self.type_name(&operand.node.0),
            _ => self.fail(node.span, "expected a type"),
        }
    }

    pub(super) fn declarator(
        &mut self,
        specifiers: &Specifiers<'a>,
        node: Option<&'a Node<Declarator>>,
        trailing: &'a [Node<Extension>],
    ) -> Checked<Declared<'a>> {
        let declared = self.any_declarator(specifiers, node, trailing)?;
        self.reject_brackets(&declared)?;
        // A function keeps a refused attribute until its symbol is needed.
        let is_typedef = specifiers.class == Some(&Class::Typedef);
        if !declared.ty.is_function() || declared.name.is_none() || is_typedef {
            declared.attributes.require_supported()?;
        }
        Ok(declared)
    }

    fn reject_brackets(&mut self, declared: &Declared) -> Checked<()> {
        if declared.parameter_brackets.is_some() {
            let message = "only a parameter's first brackets may hold `static` or a qualifier";
            return self.fail(declared.span, message);
        }
        Ok(())
    }

    fn any_declarator(
        &mut self,
        specifiers: &Specifiers<'a>,
        node: Option<&'a Node<Declarator>>,
        trailing: &'a [Node<Extension>],
    ) -> Checked<Declared<'a>> {
        let levels = std::iter::successors(node, |level| match &level.node.kind.node {
            DeclaratorKind::Declarator(inner) => Some(inner),
            _ => None,
        });
        let mut attributes = specifiers.attributes.clone();
        for (depth, level) in levels.clone().enumerate() {
            let noreturn = attributes.properties.noreturn;
            self.extensions(&level.node.extensions, &mut attributes)?;
            // Inside parentheses it may be about a function to which the result points.
            attributes.properties.noreturn &= depth == 0 || noreturn;
        }
        self.extensions(trailing, &mut attributes)?;
        let name = node.and_then(declared_name);
        let mut declared = Declared {
            name: name.map(|name| &*name.node.name),
            span: name.map(|name| name.span).or(node.map(|node| node.span)).unwrap_or(Span::none()),
            ty: Self::with_vector_size(specifiers.ty.clone(), &attributes),
            attributes,
            parameters: None,
            parameter_brackets: None,
        };
        for level in levels {
            // Pointers apply from left to right, and then suffixes from right to left.
            let derived = &level.node.derived;
            let stars =
                derived.partition_point(|d| matches!(d.node, DerivedDeclarator::Pointer(_)));
            for step in derived[..stars].iter().chain(derived[stars..].iter().rev()) {
                self.derive(step, &mut declared)?;
            }
        }
        declared.ty = self.with_mode(declared.ty, &declared.attributes)?;
        if let Some(align) = specifiers.alignas {
            if align < declared.ty.align() {
                return self.fail(declared.span, "`_Alignas` cannot reduce an alignment");
            }
            declared.attributes.properties.align_to(align);
        }
        Ok(declared)
    }

    fn derive(&mut self, step: &'a Node<DerivedDeclarator>, to: &mut Declared<'a>) -> Checked<()> {
        self.reject_brackets(to)?;
        let from = to.ty.clone();
        to.parameters = None;
        to.ty = match &step.node {
            DerivedDeclarator::Pointer(list) => {
                let mut qualifiers = Qualifiers::NONE;
                for entry in list {
                    match &entry.node {
                        PointerQualifier::TypeQualifier(one) => {
                            qualifiers = qualifiers.with(qualifier(&one.node));
                        }
                        PointerQualifier::Extension(all) => {
                            self.extensions(all, &mut to.attributes)?
                        }
                    }
                }
                self.qualify(from.pointer(), qualifiers, step.span)?
            }
            DerivedDeclarator::Array(array) => {
                let ArrayDeclarator { qualifiers, size } = &array.node;
                if !qualifiers.is_empty() || matches!(size, ArraySize::StaticExpression(_)) {
                    let all = qualifiers.iter().map(|one| qualifier(&one.node));
                    to.parameter_brackets = Some(all.fold(Qualifiers::NONE, Qualifiers::with));
                }
                self.array_of(from, size, step.span)?
            }
            _ if from.is_function() || from.as_array().is_some() => {
                return self.fail(to.span, format!("a function cannot return `{from}`"));
            }
            DerivedDeclarator::Function(list) if !list.node.parameters.is_empty() => {
                let (params, parameters) = self.prototype(list)?;
                to.parameters = Some(parameters);
                Type::function(from, Some(params), list.node.ellipsis == Ellipsis::Some)
            }
            other => {
                let names =
                    if let DerivedDeclarator::KRFunction(all) = other { &all[..] } else { &[] };
                let means_void = names.is_empty() && self.options.standard.edition >= Edition::C23;
                to.parameters = Some(Parameters::Names(names));
                Type::function(from, means_void.then(Vec::new), false)
            }
        };
        Ok(())
    }

    fn array_of(&mut self, element: Type, size: &'a ArraySize, span: Span) -> Checked<Type> {
        if !element.is_complete() {
            return self.incomplete(
                &element,
                span,
                format!("an array cannot have elements of type `{element}`"),
            );
        }
        let node = match size {
            ArraySize::Unknown => return Ok(element.array(Length::Unknown)),
            ArraySize::VariableUnknown if self.prototype_depth == 0 => {
                return self.fail(span, "`[*]` is only for the parameters of a prototype");
            }
            ArraySize::VariableUnknown => {
                self.star = Some(span);
                let length = self.new_local(None, Type::ULONG, span);
                return Ok(element.array(Length::Variable(length)));
            }
            ArraySize::VariableExpression(node) | ArraySize::StaticExpression(node) => node,
        };
        let length = self.value(node)?;
        if !length.ty.is_integer() {
            return self.fail(node.span, format!("an array's length cannot be `{}`", length.ty));
        }
        let Some(count) = length.as_number() else {
            return Ok(element.array(Length::Variable(self.new_length(length))));
        };
        self.fixed_array(element, count, node.span)
    }

    /// A hidden local that gets `value` when the declaration in hand is reached.
    pub(super) fn new_length(&mut self, value: Expr) -> LocalId {
        let local = self.new_local(None, Type::ULONG, value.span);
        let place = Expr::new(ExprKind::Local(local), Type::ULONG, value.span);
        self.lengths.push(place.assign(value.convert(&Type::ULONG)));
        local
    }

    pub(super) fn fixed_array(&mut self, element: Type, count: i128, span: Span) -> Checked<Type> {
        let stride = element.size().unwrap_or(1).max(1);
        match count.checked_mul(stride.into()).map(i64::try_from) {
            _ if count < 0 => self.fail(span, "the array's length is negative"),
            Some(Ok(_)) => Ok(element.array(Length::Fixed(count as u64))),
            _ => self.fail(span, "the array is too large"),
        }
    }

    fn prototype(
        &mut self,
        list: &'a Node<FunctionDeclarator>,
    ) -> Checked<(Vec<Type>, Parameters<'a>)> {
        let (mark, nodes) = (self.lengths.len(), &list.node.parameters);
        let outer_star = self.star.take();
        self.prototype_depth += 1;
        let (locals, scope) = self.scoped(list.span, |this| {
            nodes.iter().map(|node| this.prototype_parameter(node)).collect::<Checked<Vec<_>>>()
        });
        self.prototype_depth -= 1;
        let star = std::mem::replace(&mut self.star, outer_star);
        let (lengths, mut locals) = (self.lengths.split_off(mark), locals?);
        for (&local, node) in locals.clone().iter().zip(nodes) {
            let local = &self.unit.locals[local];
            if local.ty.is_void() && local.name.is_none() {
                if nodes.len() > 1 || local.ty.qualifiers != Qualifiers::NONE {
                    return self.fail(node.span, "`void` must be the only parameter, unqualified");
                }
                locals.clear();
            }
        }
        let types = locals.iter().map(|&local| self.unit.locals[local].ty.unqualified()).collect();
        Ok((types, Parameters::Prototype { locals, lengths, scope, star }))
    }

    fn prototype_parameter(&mut self, node: &'a Node<ParameterDeclaration>) -> Checked<LocalId> {
        let ParameterDeclaration { specifiers, declarator, extensions } = &node.node;
        let specifiers = self.specifiers(specifiers, false)?;
        self.parameter(&specifiers, declarator.as_ref(), extensions, node.span)
    }

    /// Declares a parameter, with its type adjusted (C17 6.7.6.3p7, p8).
    pub(super) fn parameter(
        &mut self,
        specifiers: &Specifiers<'a>,
        declarator: Option<&'a Node<Declarator>>,
        extensions: &'a [Node<Extension>],
        span: Span,
    ) -> Checked<LocalId> {
        let declared = self.any_declarator(specifiers, declarator, extensions)?;
        declared.attributes.require_supported()?;
        let span = if declared.name.is_some() { declared.span } else { span };
        if specifiers.thread_local || !matches!(specifiers.class, None | Some(Class::Register)) {
            return self.fail(span, "a parameter's only storage class is `register`");
        }
        let ty = match &declared.ty.kind {
            Kind::Array(array) => {
                let qualifiers = declared.parameter_brackets.unwrap_or_default();
                array.element.clone().pointer().qualified(qualifiers)
            }
            Kind::Function(_) => declared.ty.pointer(),
            _ => declared.ty,
        };
        let local = self.new_local(declared.name.map(spelled), ty, span);
        self.unit.locals[local].is_register = specifiers.class.is_some();
        if let Some(name) = declared.name {
            self.require_new(name, span)?;
            self.names.bind(name, Binding::Local(local));
        }
        Ok(local)
    }
}
