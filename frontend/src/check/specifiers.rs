//! Declaration specifiers in, a base type and what else they say out (C17 6.7.1 to 6.7.5).

use super::attributes::Attributes;
use super::scope::Binding;
use super::{Checked, Checker, is_name, spelled};
use crate::parse::marker;
use crate::tree::Span;
use crate::types::{Float, Qualifiers, Rank, Type};
use lang_c::ast::{
    AlignmentSpecifier, DeclarationSpecifier, Expression, Extension, FunctionSpecifier,
    SpecifierQualifier, StorageClassSpecifier as Class, TS18661FloatFormat, TS18661FloatType,
    TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

/// One element of either of lang-c's two kinds of specifier list.
#[derive(Clone, Copy)]
pub(super) enum Specifier<'a> {
    Class(&'a Node<Class>),
    Type(&'a Node<TypeSpecifier>),
    Qualifier(&'a Node<TypeQualifier>),
    Function(&'a FunctionSpecifier),
    Alignment(&'a AlignmentSpecifier),
    Extensions(&'a [Node<Extension>]),
}

impl<'a> From<&'a Node<DeclarationSpecifier>> for Specifier<'a> {
    fn from(specifier: &'a Node<DeclarationSpecifier>) -> Self {
        match &specifier.node {
            DeclarationSpecifier::StorageClass(class) => Specifier::Class(class),
            DeclarationSpecifier::TypeSpecifier(ty) => Specifier::Type(ty),
            DeclarationSpecifier::TypeQualifier(qualifier) => Specifier::Qualifier(qualifier),
            DeclarationSpecifier::Function(function) => Specifier::Function(&function.node),
            DeclarationSpecifier::Alignment(alignment) => Specifier::Alignment(&alignment.node),
            DeclarationSpecifier::Extension(extensions) => Specifier::Extensions(extensions),
        }
    }
}

impl<'a> From<&'a Node<SpecifierQualifier>> for Specifier<'a> {
    fn from(specifier: &'a Node<SpecifierQualifier>) -> Self {
        match &specifier.node {
            SpecifierQualifier::TypeSpecifier(ty) => Specifier::Type(ty),
            SpecifierQualifier::TypeQualifier(qualifier) => Specifier::Qualifier(qualifier),
            SpecifierQualifier::Extension(extensions) => Specifier::Extensions(extensions),
        }
    }
}

#[derive(Clone)]
pub(super) struct Specifiers<'a> {
    pub ty: Type,
    /// `__auto_type`: `ty` has only the qualifiers, and the initialiser gives the rest.
    pub inferred: bool,
    pub class: Option<&'a Class>,
    pub thread_local: bool,
    /// The operand of `_Alignas`, which unlike `aligned` may not ask for too little.
    pub alignas: Option<u32>,
    pub attributes: Attributes<'a>,
}

/// The type specifiers of one list.
#[derive(Default)]
struct Words {
    base: Option<Type>,
    /// The base is a typedef name, a tag or a `typeof`, which takes no modifier.
    is_named: bool,
    signed: Option<bool>,
    shorts: u32,
    longs: u32,
    complex: bool,
    clash: bool,
}

impl Words {
    fn set_base(&mut self, ty: Type, is_named: bool) {
        self.clash |= self.base.replace(ty).is_some();
        self.is_named = is_named;
    }

    /// C17 6.7.2p2.
    fn combine(self) -> Option<Type> {
        let only_complex = self.complex && self.signed.is_none() && self.shorts + self.longs == 0;
        let base = self.base.unwrap_or(if only_complex { Type::DOUBLE } else { Type::INT });
        let signed = self.signed.unwrap_or(true);
        let rank = base.as_int().map(|int| int.rank);
        let real = match (rank, self.shorts, self.longs) {
            _ if self.clash => return None,
            (_, 0, 0) if self.signed.is_none() => base,
            _ if self.is_named => return None,
            (Some(Rank::PlainChar), 0, 0) => Type::int(Rank::Char, signed),
            (Some(rank @ (Rank::Int | Rank::Int128)), 0, 0) => Type::int(rank, signed),
            (Some(Rank::Int), 1, 0) => Type::int(Rank::Short, signed),
            (Some(Rank::Int), 0, 1) => Type::int(Rank::Long, signed),
            (Some(Rank::Int), 0, 2) => Type::int(Rank::LongLong, signed),
            (None, 0, 1) if base.is_like(&Type::DOUBLE) && self.signed.is_none() => {
                Type::float(Float::Extended)
            }
            _ => return None,
        };
        if !self.complex {
            return Some(real);
        }
        Some(Type::complex(real.size()? as u32))
    }
}

pub(super) fn qualifier(qualifier: &TypeQualifier) -> Qualifiers {
    match qualifier {
        TypeQualifier::Const => Qualifiers::CONST,
        TypeQualifier::Volatile => Qualifiers::VOLATILE,
        TypeQualifier::Restrict => Qualifiers::RESTRICT,
        TypeQualifier::Atomic => Qualifiers::ATOMIC,
        _ => Qualifiers::NONE,
    }
}

/// `_Float32` and its kin.
pub(super) fn interchange_float(float: &TS18661FloatType) -> Type {
    use TS18661FloatFormat::{BinaryExtended, BinaryInterchange};
    let bytes = float.width as u32 / 8;
    match (&float.format, float.width) {
        (BinaryInterchange, 32) => Type::float(Float::N32),
        (BinaryInterchange, 64) => Type::float(Float::N64),
        (BinaryInterchange, 128) => Type::float(Float::N128),
        (BinaryExtended, 32) => Type::float(Float::N32x),
        (BinaryExtended, 64) => Type::float(Float::N64x),
        (BinaryInterchange, _) => Type::unsupported("`_Float16`", bytes.into(), bytes),
        (BinaryExtended, _) => Type::unsupported("`_Float128x`", bytes.into(), bytes),
        _ => Type::unsupported("decimal floating point", bytes.into(), bytes),
    }
}

impl<'a> Checker<'a> {
    /// `alone` says that no declarator follows, as in `struct s;`.
    pub(super) fn specifiers<S>(
        &mut self,
        list: &'a [Node<S>],
        alone: bool,
    ) -> Checked<Specifiers<'a>>
    where
        &'a Node<S>: Into<Specifier<'a>>,
    {
        let span = list.first().zip(list.last());
        let span = span.map_or(Span::none(), |(a, b)| Span::span(a.span.start, b.span.end));
        let mut found = Specifiers {
            ty: Type::VOID,
            inferred: false,
            class: None,
            thread_local: false,
            alignas: None,
            attributes: Attributes::default(),
        };
        let (mut words, mut qualifiers) = (Words::default(), Qualifiers::NONE);
        let mut rest = list.iter().map(Into::into).peekable();
        while let Some(specifier) = rest.next() {
            match specifier {
                Specifier::Class(class) => self.storage_class(class, &mut found)?,
                Specifier::Qualifier(node) => qualifiers = qualifiers.with(qualifier(&node.node)),
                Specifier::Extensions(list) => self.extensions(list, &mut found.attributes)?,
                Specifier::Function(FunctionSpecifier::Inline) => {
                    found.attributes.properties.inline = true;
                }
                Specifier::Function(FunctionSpecifier::Noreturn) => {
                    found.attributes.properties.noreturn = true;
                }
                Specifier::Alignment(AlignmentSpecifier::Type(name)) => {
                    found.alignas = found.alignas.max(Some(self.type_name(name)?.align()));
                }
                Specifier::Alignment(AlignmentSpecifier::Constant(node)) => {
                    found.alignas = found.alignas.max(self.alignment(node)?);
                }
                Specifier::Type(node) => {
                    let mut own = Attributes::default();
                    while let Some(Specifier::Extensions(list)) =
                        rest.next_if(|next| takes_attributes(&node.node, next))
                    {
                        self.extensions(list, &mut own)?;
                    }
                    let alone = alone && list.len() == 1;
                    self.type_specifier(node, &own, alone, &mut words, &mut found.inferred)?;
                }
            }
        }
        let Some(ty) = words.combine() else {
            return self.fail(span, "invalid combination of type specifiers");
        };
        found.ty = self.qualify(ty, qualifiers, span)?;
        Ok(found)
    }

    pub(super) fn qualify(&mut self, ty: Type, added: Qualifiers, span: Span) -> Checked<Type> {
        let to_object = ty.innermost().pointee().is_some_and(|pointee| !pointee.is_function());
        if added.contains(Qualifiers::RESTRICT) && !to_object {
            return self.fail(span, format!("`restrict` needs a pointer to an object, not `{ty}`"));
        }
        if added.contains(Qualifiers::ATOMIC) && (ty.as_array().is_some() || ty.is_function()) {
            return self.fail(span, format!("`{ty}` cannot be `_Atomic`"));
        }
        Ok(ty.qualified(added))
    }

    fn storage_class(&mut self, class: &'a Node<Class>, into: &mut Specifiers<'a>) -> Checked<()> {
        let repeated = match &class.node {
            Class::ThreadLocal => std::mem::replace(&mut into.thread_local, true),
            other => into.class.replace(other).is_some(),
        };
        let allows_thread = matches!(into.class, None | Some(Class::Static | Class::Extern));
        if repeated || (into.thread_local && !allows_thread) {
            return self.fail(class.span, "more than one storage class in a declaration");
        }
        Ok(())
    }

    fn type_specifier(
        &mut self,
        specifier: &'a Node<TypeSpecifier>,
        own: &Attributes<'a>,
        alone: bool,
        words: &mut Words,
        inferred: &mut bool,
    ) -> Checked<()> {
        match &specifier.node {
            TypeSpecifier::Void => words.set_base(Type::VOID, false),
            TypeSpecifier::Bool => words.set_base(Type::BOOL, false),
            TypeSpecifier::Char => words.set_base(self.char_type(), false),
            TypeSpecifier::Int => words.set_base(Type::INT, false),
            TypeSpecifier::Float => words.set_base(Type::float(Float::Single), false),
            TypeSpecifier::Double => words.set_base(Type::DOUBLE, false),
            TypeSpecifier::TS18661Float(float) => words.set_base(interchange_float(float), false),
            TypeSpecifier::Short => words.shorts += 1,
            TypeSpecifier::Long => words.longs += 1,
            TypeSpecifier::Signed => words.clash |= words.signed.replace(true).is_some(),
            TypeSpecifier::Unsigned => words.clash |= words.signed.replace(false).is_some(),
            TypeSpecifier::Complex => words.complex = true,
            TypeSpecifier::Struct(node) => words.set_base(self.record(node, own, alone)?, true),
            TypeSpecifier::Enum(node) => words.set_base(self.enumeration(node, own)?, true),
            TypeSpecifier::Atomic(name) => {
                let ty = self.type_name(name)?;
                words.set_base(self.qualify(ty, Qualifiers::ATOMIC, name.span)?, true);
            }
            TypeSpecifier::TypedefName(name) => match self.names.find(&name.node.name) {
                Some(Binding::Typedef(ty)) => words.set_base(ty.clone(), true),
                Some(Binding::Failed(failure)) => return Err(failure.clone()),
                _ => {
                    let message = format!("unknown type name `{}`", spelled(&name.node.name));
                    return self.fail(name.span, message);
                }
            },
            TypeSpecifier::TypeOf(operand) => match &operand.node {
                TypeOf::Type(name) => words.set_base(self.type_name(name)?, true),
                TypeOf::Expression(node) if is_name(node, marker::INT128) => {
                    words.set_base(Type::int(Rank::Int128, true), false);
                }
                TypeOf::Expression(node) if is_name(node, marker::AUTO) => *inferred = true,
                TypeOf::Expression(node) => words.set_base(self.type_of(node)?, true),
            },
        }
        Ok(())
    }

    fn type_of(&mut self, node: &'a Node<Expression>) -> Checked<Type> {
        if let Expression::Call(call) = &node.node
            && is_name(&call.node.callee, marker::UNQUAL)
        {
            return Ok(self.type_argument(&call.node.arguments[0])?.unqualified());
        }
        let operand = self.expression(node)?;
        if operand.bit_width().is_some() && operand.is_lvalue() {
            return self.fail(node.span, "`typeof` is applied to a bit-field");
        }
        let ty = operand.ty.clone();
        if ty.is_variably_modified() && self.function.is_some() {
            self.lengths.push(operand.effects());
        }
        Ok(ty)
    }
}

/// Whether `next` is a list of attributes that belongs to the type that `specifier` defines.
fn takes_attributes(specifier: &TypeSpecifier, next: &Specifier) -> bool {
    let Specifier::Extensions(list) = next else { return false };
    let gives_underlying = |extension: &Node<Extension>| match &extension.node {
        Extension::Attribute(attribute) => attribute.name.node == marker::UNDERLYING,
        _ => false,
    };
    match specifier {
        TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
        TypeSpecifier::Enum(enumeration) => {
            !enumeration.node.enumerators.is_empty() || list.iter().any(gives_underlying)
        }
        _ => false,
    }
}
