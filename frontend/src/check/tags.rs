//! Struct, union and enumeration specifiers in, their types out (C17 6.7.2.1 to 6.7.2.3).

use super::attributes::Attributes;
use super::scope::Binding;
use super::specifiers::Specifiers;
use super::variable_record::unplaceable;
use super::{Checked, Checker, Failure, spelled};
use crate::tree::Span;
use crate::types::{Enum, EnumBody, Field, Int, Kind, Layout, Qualifiers, Rank, Record, Type};
use lang_c::ast::{
    EnumType, Enumerator, Expression, Identifier, StructDeclaration, StructDeclarator, StructField,
    StructKind, StructType,
};
use lang_c::span::Node;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

impl<'a> Checker<'a> {
    /// The type that a tag names, or else `fresh`, which it then names. A tag that `declares`
    /// hides those of outer scopes.
    fn tagged(
        &mut self,
        tag: Option<&'a Node<Identifier>>,
        declares: bool,
        fresh: Type,
    ) -> Checked<Type> {
        let Some(tag) = tag else { return Ok(fresh) };
        let name = &tag.node.name;
        let earlier = if declares { self.tags.find_here(name) } else { self.tags.find(name) };
        let Some(earlier) = earlier.cloned() else {
            self.tags.bind(name, fresh.clone());
            return Ok(fresh);
        };
        let is_union = |ty: &Type| ty.as_record().map(|record| record.is_union);
        if is_union(&earlier) != is_union(&fresh) {
            return self.fail(tag.span, format!("`{fresh}` was declared as `{earlier}`"));
        }
        Ok(earlier)
    }

    pub(super) fn record(
        &mut self,
        node: &'a Node<StructType>,
        attributes: &Attributes<'a>,
        alone: bool,
    ) -> Checked<Type> {
        let StructType { kind, identifier, declarations } = &node.node;
        let tag = identifier.as_ref().map(|tag| spelled(&tag.node.name));
        let fresh = Kind::Record(Rc::new(Record::new(tag, kind.node == StructKind::Union)));
        let ty = self.tagged(identifier.as_ref(), alone || declarations.is_some(), fresh.into())?;
        let (Some(declarations), Some(record)) = (declarations, ty.as_record()) else {
            return Ok(ty);
        };
        let mut fields = Vec::new();
        let mut missing = attributes.properties.refused.clone();
        for declaration in declarations {
            let outcome = match &declaration.node {
                StructDeclaration::Field(field) => self.fields(field, &mut fields),
                StructDeclaration::StaticAssert(assertion) => self.static_assert(assertion),
            };
            match outcome {
                Ok(()) => {}
                Err(Failure::Reported) => record.damaged.set(true),
                Err(Failure::Unsupported(what)) => missing = missing.or(Some(what)),
            }
        }
        if let Some(what) = missing.or_else(|| unplaceable(&fields, record.is_union)) {
            record.unsupported.get_or_init(|| what);
            return Ok(ty);
        }
        self.check_members(&fields, record.is_union);
        let fields = fields
            .into_iter()
            .map(|(field, _)| Field { packed: field.packed || attributes.packed, ..field });
        let (align, pack) = (attributes.properties.align.unwrap_or(1), self.parsed.pack(node.span));
        let span = identifier.as_ref().map_or(kind.span, |tag| tag.span);
        let Some(mut layout) = Layout::new(fields.collect(), record.is_union, align, pack) else {
            return self.fail(span, format!("`{ty}` is too large"));
        };
        self.place_at_run_time(&mut layout, record.is_union, span);
        if record.layout.set(layout).is_err() {
            return self.fail(span, format!("redefinition of `{ty}`"));
        }
        record.transparent.set(attributes.transparent && record.is_union);
        Ok(ty)
    }

    fn fields(&mut self, node: &'a Node<StructField>, out: &mut Vec<(Field, Span)>) -> Checked<()> {
        let specifiers = self.specifiers(&node.node.specifiers, false)?;
        if node.node.declarators.is_empty() {
            let Specifiers { ty, attributes, .. } = specifiers;
            if ty.alias.is_none() && ty.as_record().is_some_and(|record| record.tag.is_none()) {
                let (aligned, packed) = (attributes.properties.align, attributes.packed);
                out.push((Field { name: None, ty, width: None, aligned, packed }, node.span));
            } else {
                self.warn(node.span, "missing-declarations", "the declaration declares no member");
            }
            return Ok(());
        }
        let mut outcome = Ok(());
        for declarator in &node.node.declarators {
            let field = self.field(&specifiers, declarator);
            outcome = outcome.and(field.map(|field| out.push((field, declarator.span))));
        }
        outcome
    }

    fn field(
        &mut self,
        specifiers: &Specifiers<'a>,
        node: &'a Node<StructDeclarator>,
    ) -> Checked<Field> {
        let declared = self.declarator(specifiers, node.node.declarator.as_ref(), &[])?;
        let (name, ty) = (declared.name.map(spelled), declared.ty);
        if ty.is_variably_modified() && self.function.is_none() && self.prototype_depth == 0 {
            return self.fail(node.span, "a member cannot have a variably modified type");
        }
        if !ty.is_complete() && !ty.is_unsized_array() {
            return self.incomplete(
                &ty,
                node.span,
                format!("a member cannot have incomplete type `{ty}`"),
            );
        }
        let width = node.node.bit_width.as_ref();
        let width = width.map(|width| self.bit_width(width, &ty, name.is_some())).transpose()?;
        let (aligned, packed) = (declared.attributes.properties.align, declared.attributes.packed);
        Ok(Field { name, ty, width, aligned, packed })
    }

    fn bit_width(&mut self, node: &'a Node<Expression>, ty: &Type, named: bool) -> Checked<u32> {
        let width = self.integer(node, "a bit-field's width")?;
        if !ty.is_integer() || ty.is(Qualifiers::ATOMIC) {
            return self.fail(node.span, format!("a bit-field cannot have type `{ty}`"));
        }
        let widest = if ty.is_bool() { 1 } else { ty.scalar().bits() };
        match u32::try_from(width) {
            Ok(0) if named => self.fail(node.span, "a named bit-field cannot have width 0"),
            Ok(width) if width <= widest => Ok(width),
            _ => self.fail(node.span, format!("a bit-field of `{ty}` cannot have width {width}")),
        }
    }

    fn check_members(&mut self, fields: &[(Field, Span)], is_union: bool) {
        let mut seen = FxHashSet::default();
        for (index, (field, span)) in fields.iter().enumerate() {
            let misplaced = is_union || index + 1 < fields.len() || seen.is_empty();
            if field.ty.is_unsized_array() && misplaced {
                self.error(*span, "a flexible array must end a struct that has other members");
            }
            let repeated = field.names().into_iter().filter(|name| !seen.insert(name.clone()));
            if let Some(name) = repeated.min() {
                self.error(*span, format!("duplicate member `{name}`"));
            }
        }
    }

    pub(super) fn enumeration(
        &mut self,
        node: &'a Node<EnumType>,
        attributes: &Attributes<'a>,
    ) -> Checked<Type> {
        let EnumType { identifier, enumerators } = &node.node;
        let tag = identifier.as_ref().map(|tag| spelled(&tag.node.name));
        let fresh = Kind::Enum(Rc::new(Enum { tag, body: OnceCell::new() }));
        let ty = self.tagged(identifier.as_ref(), !enumerators.is_empty(), fresh.into())?;
        let Kind::Enum(enumeration) = &ty.kind else { unreachable!("the tag's kind was checked") };
        let fixed = match attributes.mode {
            Some(_) => self.with_mode(Type::UINT, attributes)?.as_int(),
            None => attributes.underlying,
        };
        if enumerators.is_empty() && fixed.is_none() {
            return Ok(ty);
        }
        if enumeration.body.get().is_some_and(|body| !body.enumerators.is_empty()) {
            let span = identifier.as_ref().map_or(node.span, |tag| tag.span);
            return self.fail(span, format!("redefinition of `{ty}`"));
        }
        let mut values = Vec::new();
        for enumerator in enumerators {
            let next = values.last().map_or(0, |&(_, last): &(&str, i128)| last.wrapping_add(1));
            let name = &*enumerator.node.identifier.node.name;
            match self.enumerator(&enumerator.node, next, attributes.underlying) {
                Ok(value) => values.push((name, value)),
                Err(failure) => self.poison(name, failure),
            }
        }
        let signed = values.iter().any(|&(_, value)| value < 0);
        let underlying = attributes.underlying.unwrap_or_else(|| {
            let least = if attributes.packed { Rank::Char } else { Rank::Int };
            narrowest(fixed.map_or(least, |int| int.rank), signed, &values)
        });
        let enumerators = values.iter().map(|&(name, value)| (spelled(name), value)).collect();
        enumeration.body.get_or_init(|| EnumBody { underlying, enumerators });
        for (name, value) in values {
            if attributes.underlying.is_some() || i32::try_from(value).is_err() {
                self.names.bind(name, Binding::Constant(value as u128, ty.clone()));
            }
        }
        Ok(ty)
    }

    fn enumerator(
        &mut self,
        node: &'a Enumerator,
        next: i128,
        fixed: Option<Int>,
    ) -> Checked<i128> {
        let (name, span) = (&node.identifier.node.name, node.identifier.span);
        let value = match &node.expression {
            Some(value) => self.integer(value, "an enumerator's value")?,
            None if next == 1 << 31 && fixed.is_none() => {
                return self.fail(span, "the enumeration's values overflow `int`");
            }
            None => next,
        };
        if fixed.is_some_and(|int| !int.holds(value)) {
            return self.fail(span, format!("{value} does not fit the enumeration's type"));
        }
        self.require_new(name, span)?;
        let signed = value <= i32::MAX.into();
        let ty = fixed.unwrap_or_else(|| narrowest(Rank::Int, signed, &[(name, value)]));
        self.names.bind(name, Binding::Constant(value as u128, ty.into()));
        Ok(value)
    }
}

fn narrowest(least: Rank, signed: bool, values: &[(&str, i128)]) -> Int {
    let ranks = [Rank::Char, Rank::Short, Rank::Int].into_iter().filter(|&rank| rank >= least);
    let holds_all = |int: &Int| values.iter().all(|&(_, value)| int.holds(value));
    let widest = Int { rank: Rank::Long, signed };
    ranks.map(|rank| Int { rank, signed }).find(holds_all).unwrap_or(widest)
}
