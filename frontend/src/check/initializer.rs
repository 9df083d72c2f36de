//! Initialisers (C17 6.7.9): braces and designators in, a flat list of stores out.
//!
//! The stores are in order of offset. Where two overlap, the later is the smaller and wins.

use super::convert::require_supported;
use super::declaration::Source;
use super::stores::{Cursor, Object, Repeat, Stores};
use super::{Checked, Checker, Failure, spelled, unsupported};
use crate::tree::{Expr, ExprKind, Origin, Part, Span};
use crate::types::{Kind, Length, Qualifiers, Rank, Type};
use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem as Item};
use lang_c::span::Node;
use std::rc::Rc;

/// A local with at least this many constant parts is copied from a constant instead.
const MANY_PARTS: usize = 24;
/// The most stores to which range designators may expand.
const MAX_REPEATED_PARTS: u64 = 1 << 24;

fn is_string(node: &Node<Expression>) -> bool {
    matches!(node.node, Expression::StringLiteral(_))
}

/// Whether `value` initialises all of an aggregate, and not just its first scalar.
fn fills(ty: &Type, node: &Node<Expression>, value: &Expr) -> bool {
    match ty.as_array() {
        Some(array) => array.element.is_integer() && is_string(node),
        None => value.ty.is_like(ty),
    }
}

impl<'a> Checker<'a> {
    /// The type, with the length that an array may have lacked, and the stores.
    pub(super) fn initialize(
        &mut self,
        ty: Type,
        source: Source<'a>,
    ) -> Checked<(Type, Vec<Part>)> {
        let node = match &source.node.node {
            Initializer::List(items) => {
                return self.initialize_from_list(ty, items, source.node.span);
            }
            Initializer::Expression(node) => node,
        };
        let (object, mut stores) = (self.whole(ty, node.span)?, Stores::default());
        let value = source.early_value.map_or_else(|| self.expression(node), Ok)?;
        let length = self.store(&mut stores, &object, value)?;
        self.finish(object.ty, length, stores, node.span)
    }

    pub(super) fn initialize_from_list(
        &mut self,
        ty: Type,
        items: &'a [Node<Item>],
        span: Span,
    ) -> Checked<(Type, Vec<Part>)> {
        let (object, mut stores) = (self.whole(ty, span)?, Stores::default());
        let length = self.braces(&mut stores, &object, items)?;
        self.finish(object.ty, length, stores, span)
    }

    fn whole(&mut self, ty: Type, span: Span) -> Checked<Object> {
        if ty.is_variable_length() {
            return self.fail(span, "an object of variable size cannot be initialised");
        }
        if !ty.is_complete() && !ty.is_unsized_array() {
            return self.incomplete(
                &ty,
                span,
                format!("incomplete type `{ty}` cannot be initialised"),
            );
        }
        Ok(Object { ty, offset: 0, bits: None })
    }

    fn finish(
        &mut self,
        ty: Type,
        length: u64,
        stores: Stores,
        span: Span,
    ) -> Checked<(Type, Vec<Part>)> {
        let ty = match ty.as_array().filter(|_| ty.is_unsized_array()) {
            Some(array) => {
                let sized = self.fixed_array(array.element.clone(), length.into(), span)?;
                Type { aligned: ty.aligned, ..sized }
            }
            None => ty,
        };
        Ok((ty, stores.into_parts()))
    }

    /// Initialises all of `object` from one expression. For an array, gives its length.
    fn store(&mut self, stores: &mut Stores, object: &Object, value: Expr) -> Checked<u64> {
        let Some(array) = object.ty.as_array() else {
            let value = self.rvalue(value)?;
            let value = self.assignable(value, &object.ty, "the initialiser")?;
            stores.store(object, object.ty.size().unwrap_or(0), value);
            return Ok(0);
        };
        let is_literal = match value.kind {
            ExprKind::Global(id) => self.unit.globals[id].origin == Origin::Literal,
            _ => matches!(value.kind, ExprKind::Compound(..)),
        };
        let is_char = |ty: &Type| {
            ty.as_int().is_some_and(|int| matches!(int.rank, Rank::PlainChar | Rank::Char))
        };
        let source = value.ty.as_array().filter(|source| {
            let (from, to) = (&source.element, &array.element);
            is_literal && (from.is_like(to) || (is_char(from) && is_char(to)))
        });
        let (Some(Length::Fixed(length)), Some(size)) = (source.map(|s| s.length), value.ty.size())
        else {
            let (to, from) = (&object.ty, &value.ty);
            return self.fail(value.span, format!("`{to}` cannot be initialised from `{from}`"));
        };
        if matches!(array.length, Length::Fixed(room) if length > room + 1) {
            self.warn(value.span, "excess-initializers", "the string is too long for its array");
        }
        stores.clear(&object.extent());
        stores.store(object, size.min(object.ty.size().unwrap_or(size)), value.load());
        Ok(length)
    }

    /// Initialises all of `object` from a list. For an array, gives its length.
    fn braces(
        &mut self,
        stores: &mut Stores,
        object: &Object,
        items: &'a [Node<Item>],
    ) -> Checked<u64> {
        stores.clear(&object.extent());
        let Some(first) = items.first() else { return Ok(0) };
        require_supported(&object.ty, first.span)?;
        if object.ty.as_record().is_some_and(|record| record.damaged.get()) {
            return Err(Failure::Reported);
        }
        let takes_string = object.ty.as_array().is_some_and(|array| array.element.is_integer());
        let is_single = match &first.node.initializer.node {
            Initializer::Expression(node) if takes_string => is_string(node),
            _ => !object.ty.is_aggregate(),
        };
        if is_single && first.node.designation.is_empty() {
            if let Some(excess) = items.get(1) {
                self.warn_of_excess(excess.span);
            }
            return match &first.node.initializer.node {
                Initializer::List(inner) => self.braces(stores, object, inner),
                Initializer::Expression(node) => {
                    let value = self.expression(node)?;
                    self.store(stores, object, value)
                }
            };
        }
        let mut path = vec![Cursor { object: object.clone(), position: 0 }];
        let (mut length, mut outcome) = (0, Ok(()));
        for item in items {
            let one = self.item(stores, &mut path, &item.node);
            length = length.max(path[0].position.saturating_add(1));
            path.last_mut().expect("the outermost cursor stays").advance();
            outcome = outcome.and(one);
        }
        outcome.map(|()| length)
    }

    fn warn_of_excess(&mut self, span: Span) {
        self.warn(span, "excess-initializers", "the initialiser has too many elements");
    }

    /// `path` leads from the braces' object to the next subobject, and is left at the one that
    /// the item has initialised.
    fn item(&mut self, stores: &mut Stores, path: &mut Vec<Cursor>, item: &'a Item) -> Checked<()> {
        let repeats = self.designation(stores, path, &item.designation)?;
        let span = item.initializer.span;
        let Some(mut object) = next_object(stores, path) else {
            self.warn_of_excess(span);
            return Ok(());
        };
        match &item.initializer.node {
            Initializer::List(items) => drop(self.braces(stores, &object, items)?),
            Initializer::Expression(node) => {
                let value = self.expression(node)?;
                // Braces are elided down to the first subobject that takes the value.
                while object.ty.is_aggregate() && !fills(&object.ty, node, &value) {
                    let inner = Cursor { object, position: 0 };
                    let Some(first) = stores.enter(&inner) else {
                        self.warn_of_excess(span);
                        return Ok(());
                    };
                    path.push(inner);
                    object = first;
                }
                self.store(stores, &object, value)?;
            }
        }
        if let Some(first) = repeats.first() {
            let parts = stores.inside(&object.extent()).count().max(1) as u64;
            let total =
                repeats.iter().fold(parts, |n, repeat| n.saturating_mul(repeat.earlier + 1));
            if total > MAX_REPEATED_PARTS {
                return unsupported(first.span, "a range designator of more than 2^24 values");
            }
            stores.repeat(&object, &repeats);
        }
        Ok(())
    }

    fn designation(
        &mut self,
        stores: &mut Stores,
        path: &mut Vec<Cursor>,
        designators: &'a [Node<Designator>],
    ) -> Checked<Vec<Repeat>> {
        let mut repeats = Vec::new();
        for (depth, designator) in designators.iter().enumerate() {
            if depth == 0 {
                path.truncate(1);
            } else {
                descend(stores, path);
            }
            let (first, last) = match &designator.node {
                Designator::Member(name) => {
                    self.designate_member(stores, path, &spelled(&name.node.name), name.span)?;
                    continue;
                }
                Designator::Index(index) => (self.integer(index, "an index")?, None),
                Designator::Range(range) => {
                    let first = self.integer(&range.node.from, "an index")?;
                    (first, Some(self.integer(&range.node.to, "an index")?))
                }
            };
            let (last, span) = (last.unwrap_or(first), designator.span);
            let cursor = path.last_mut().expect("the outermost cursor stays");
            let Kind::Array(array) = &cursor.object.ty.kind else {
                return self.fail(span, format!("`{}` is not an array", cursor.object.ty));
            };
            let stride = array.element.size().unwrap_or(0);
            cursor.position = last.clamp(0, i64::MAX.into()) as u64;
            if first < 0 || first > last || cursor.current().is_none() {
                return self.fail(span, "the designator is outside the array");
            }
            if first < last {
                repeats.push(Repeat { earlier: cursor.position - first as u64, stride, span });
            }
        }
        Ok(repeats)
    }

    fn designate_member(
        &mut self,
        stores: &mut Stores,
        path: &mut Vec<Cursor>,
        name: &str,
        span: Span,
    ) -> Checked<()> {
        loop {
            let cursor = path.last_mut().expect("the outermost cursor stays");
            let position = self.member_position(&cursor.object.ty, name, span)?;
            cursor.position = position as u64;
            if cursor.object.ty.as_record().is_some_and(|r| r.members()[position].name.is_some()) {
                return Ok(());
            }
            descend(stores, path);
        }
    }

    /// The stores for an object of automatic storage duration.
    pub(super) fn automatic_parts(
        &mut self,
        ty: &Type,
        parts: Vec<Part>,
        span: Span,
    ) -> Checked<Vec<Part>> {
        let size = ty.size().unwrap_or(0);
        if parts.iter().any(|part| part.bits.is_none() && part.offset + part.size > size) {
            return self.fail(span, "only a static object can initialise a flexible array member");
        }
        if parts.len() >= MANY_PARTS
            && parts.iter().all(|part| part.value.as_constant().is_some())
            && let Ok(image) = self.constant_image(ty, &parts)
        {
            let id = self.new_literal(
                ".init",
                ty.unqualified().qualified(Qualifiers::CONST),
                image,
                span,
            );
            let value = Rc::new(self.global_expression(id, span).load());
            return Ok(vec![Part { offset: 0, bits: None, size, value }]);
        }
        Ok(parts)
    }
}

/// Goes into the subobject that a designator has just named.
fn descend(stores: &mut Stores, path: &mut Vec<Cursor>) {
    let object = path.last().and_then(|cursor| stores.enter(cursor));
    path.extend(object.map(|object| Cursor { object, position: 0 }));
}

/// Leaves the aggregates that are full, and gives the subobject that comes next.
fn next_object(stores: &mut Stores, path: &mut Vec<Cursor>) -> Option<Object> {
    loop {
        if let Some(object) = stores.enter(path.last()?) {
            return Some(object);
        }
        if path.len() == 1 {
            return None;
        }
        path.pop();
        path.last_mut()?.advance();
    }
}
