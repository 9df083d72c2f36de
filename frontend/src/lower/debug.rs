//! C types in, the IR's descriptions of them for a debugger out.

use super::Lowering;
use crate::tree::Span;
use crate::types::{Int, Kind, Length, Member, Qualifiers, Rank, Record, Type};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use usher_ir::{DebugMember, DebugType, DebugTypeId, Encoding, Name, Variable};

/// What makes two descriptions the same.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Void,
    Base(Name),
    /// A record, an enumeration or a typedef, by its address.
    Declared(*const ()),
    Pointer(DebugTypeId),
    Const(DebugTypeId),
    Volatile(DebugTypeId),
    Array(DebugTypeId, Option<u64>),
    Function(DebugTypeId, Vec<DebugTypeId>, bool),
}

#[derive(Default)]
pub(super) struct DebugTypes {
    types: IndexVec<DebugTypeId, DebugType>,
    known: FxHashMap<Key, DebugTypeId>,
    /// The records whose members are still to be described. They may refer to each other.
    unfinished: Vec<(DebugTypeId, Rc<Record>)>,
}

impl DebugTypes {
    pub fn finish(mut self) -> IndexVec<DebugTypeId, DebugType> {
        while let Some((id, record)) = self.unfinished.pop() {
            let fixed = record.members().iter().filter(|member| member.variable_offset.is_none());
            let members = fixed.map(|member| self.member(member)).collect();
            let size = record.layout.get().map(|layout| layout.size);
            let (name, is_union) = (record.tag.clone(), record.is_union);
            self.types[id] = DebugType::Record { name, is_union, size, members };
        }
        self.types
    }

    fn member(&mut self, member: &Member) -> DebugMember {
        DebugMember {
            name: member.name.clone(),
            ty: self.describe(&member.ty),
            bit_offset: member.offset.wrapping_mul(8)
                + member.bits.map_or(0, |bits| u64::from(bits.shift)),
            bit_width: member.bits.map(|bits| bits.width),
        }
    }

    fn intern(&mut self, key: Key, description: DebugType) -> DebugTypeId {
        *self.known.entry(key).or_insert_with(|| self.types.push(description))
    }

    fn describe(&mut self, ty: &Type) -> DebugTypeId {
        let (mut id, qualifiers) = match &ty.alias {
            Some(alias) => {
                let key = Key::Declared(Rc::as_ptr(alias).cast());
                let id = self.known.get(&key).copied().unwrap_or_else(|| {
                    let ty = self.describe(&alias.ty);
                    self.intern(key, DebugType::Typedef { name: alias.name.clone(), ty })
                });
                (id, ty.qualifiers.without(alias.ty.qualifiers))
            }
            None => (self.unqualified(ty), ty.qualifiers),
        };
        if qualifiers.contains(Qualifiers::VOLATILE) {
            id = self.intern(Key::Volatile(id), DebugType::Volatile(id));
        }
        if qualifiers.contains(Qualifiers::CONST) {
            id = self.intern(Key::Const(id), DebugType::Const(id));
        }
        id
    }

    fn unqualified(&mut self, ty: &Type) -> DebugTypeId {
        let size = ty.size().unwrap_or(0);
        let base = |name: Name, encoding| {
            (Key::Base(name.clone()), DebugType::Base { name, size, encoding })
        };
        let (key, description) = match &ty.kind {
            Kind::Void | Kind::Unsupported(_) => (Key::Void, DebugType::Void),
            Kind::Int(int) => base(int.name().into(), encoding(*int)),
            Kind::Float(float) => base(float.name().into(), Encoding::Float),
            Kind::Pointer(pointee) => {
                let pointee = self.describe(pointee);
                (Key::Pointer(pointee), DebugType::Pointer(pointee))
            }
            Kind::Array(array) => {
                let element = self.describe(&array.element);
                let length =
                    if let Length::Fixed(length) = array.length { Some(length) } else { None };
                (Key::Array(element, length), DebugType::Array { element, length })
            }
            Kind::Function(prototype) => {
                let (result, variadic) = (self.describe(&prototype.result), prototype.variadic);
                let params: Vec<_> =
                    prototype.params.iter().flatten().map(|ty| self.describe(ty)).collect();
                (
                    Key::Function(result, params.clone(), variadic),
                    DebugType::Function { result, params, variadic },
                )
            }
            Kind::Enum(enumeration) => {
                let key = Key::Declared(Rc::as_ptr(enumeration).cast());
                return self.known.get(&key).copied().unwrap_or_else(|| {
                    let all = enumeration.body.get().into_iter().flat_map(|body| &body.enumerators);
                    let enumerators =
                        all.map(|(name, value)| (name.clone(), *value as i64)).collect();
                    self.intern(
                        key,
                        DebugType::Enum { name: enumeration.tag.clone(), size, enumerators },
                    )
                });
            }
            Kind::Record(record) => {
                let next = self.types.next_idx();
                let id = self.intern(Key::Declared(Rc::as_ptr(record).cast()), DebugType::Void);
                self.unfinished.extend((id == next).then(|| (id, record.clone())));
                return id;
            }
        };
        self.intern(key, description)
    }
}

fn encoding(int: Int) -> Encoding {
    match (int.rank, int.signed) {
        (Rank::Bool, _) => Encoding::Bool,
        (Rank::PlainChar | Rank::Char, true) => Encoding::SignedChar,
        (Rank::PlainChar | Rank::Char, false) => Encoding::UnsignedChar,
        (_, true) => Encoding::Signed,
        (_, false) => Encoding::Unsigned,
    }
}

impl Lowering<'_> {
    pub(super) fn debug_type(&mut self, ty: &Type) -> Option<DebugTypeId> {
        self.options.debug_info.then(|| self.debug_types.describe(ty))
    }

    /// A variable at file scope.
    pub(super) fn variable(&mut self, name: &Name, ty: &Type, span: Span) -> Variable {
        let (name, span, ty) = (name.clone(), self.parsed.span(span), self.debug_type(ty));
        Variable { name, span, scope_end: 0, parameter: None, ty }
    }
}
