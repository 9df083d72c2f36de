//! Compatible and composite types (C17 6.2.7).

use super::{Kind, Length, Prototype, Type};
use std::rc::Rc;

impl Type {
    pub fn is_compatible(&self, other: &Type) -> bool {
        self.innermost().qualifiers == other.innermost().qualifiers && self.is_like(other)
    }

    /// Whether the types are compatible but for their outermost qualifiers.
    pub fn is_like(&self, other: &Type) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Void, Kind::Void) => true,
            (Kind::Enum(a), Kind::Enum(b)) => Rc::ptr_eq(a, b),
            (Kind::Int(_) | Kind::Enum(_), _) => self.as_int() == other.as_int(),
            (Kind::Float(a), Kind::Float(b)) => a == b,
            (Kind::Pointer(a), Kind::Pointer(b)) => Rc::ptr_eq(a, b) || a.is_compatible(b),
            (Kind::Array(a), Kind::Array(b)) => match (a.length, b.length) {
                (Length::Fixed(a), Length::Fixed(b)) if a != b => false,
                _ => a.element.is_like(&b.element),
            },
            (Kind::Function(a), Kind::Function(b)) => Rc::ptr_eq(a, b) || a.is_compatible(b),
            (Kind::Record(a), Kind::Record(b)) => Rc::ptr_eq(a, b),
            (Kind::Unsupported(a), Kind::Unsupported(b)) => a == b,
            _ => false,
        }
    }

    /// All that two compatible types say between them.
    pub fn composite(&self, other: &Type) -> Type {
        let combined = match (&self.kind, &other.kind) {
            (Kind::Pointer(a), Kind::Pointer(b)) if !Rc::ptr_eq(a, b) => a.composite(b).pointer(),
            (Kind::Array(a), Kind::Array(b)) => {
                let length = match (a.length, b.length) {
                    (Length::Unknown, length) | (_, length @ Length::Fixed(_)) => length,
                    (length, _) => length,
                };
                a.element.composite(&b.element).array(length)
            }
            (Kind::Function(a), Kind::Function(b)) if !Rc::ptr_eq(a, b) => {
                let params = match (&a.params, &b.params) {
                    (Some(a), Some(b)) => {
                        Some(a.iter().zip(b).map(|(a, b)| a.composite(b)).collect())
                    }
                    (a, b) => a.as_ref().or(b.as_ref()).cloned(),
                };
                Type::function(a.result.composite(&b.result), params, a.variadic || b.variadic)
            }
            _ => return self.clone(),
        };
        Type { kind: combined.kind, ..self.clone() }
    }

    /// The member types of a transparent union, any of which can be passed in its place.
    pub fn transparent_members(&self) -> impl Iterator<Item = &Type> {
        let record = self.as_record().filter(|record| record.transparent.get());
        record.into_iter().flat_map(|record| record.members()).map(|member| &member.ty)
    }
}

impl Prototype {
    /// C17 6.7.6.3p15.
    fn is_compatible(&self, other: &Prototype) -> bool {
        let stands_for = |a: &Type, b: &Type| a.transparent_members().any(|a| a.is_like(b));
        let agree = |(a, b): (&Type, &Type)| a.is_like(b) || stands_for(a, b) || stands_for(b, a);
        self.result.is_like(&other.result)
            && self.variadic == other.variadic
            && match (&self.params, &other.params) {
                (Some(a), Some(b)) => a.len() == b.len() && a.iter().zip(b).all(agree),
                (Some(params), None) | (None, Some(params)) => {
                    params.iter().all(|param| param.is_like(&param.promoted_as_argument()))
                }
                (None, None) => true,
            }
    }
}
