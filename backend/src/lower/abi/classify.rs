//! Sorts the eightbytes of a value into the psABI's classes, and so into registers or memory.

use cranelift_codegen::ir::{self as clif, types};
use usher_ir::{Aggregate, Member, Param, Type};

/// The part of a value that travels in one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub offset: u32,
    /// An integer type for a general register, and a float type for a vector register.
    pub ty: clif::Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Registers(Vec<Piece>),
    /// In memory as an argument, and on the x87 stack as a result.
    X87,
    Memory,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Padding,
    Integer,
    Sse,
    SseUp,
    X87,
    X87Up,
    Memory,
}

impl Class {
    fn merge(self, other: Class) -> Class {
        match (self, other) {
            _ if self == other => self,
            (Class::Padding, class) | (class, Class::Padding) => class,
            (Class::Memory, _) | (_, Class::Memory) => Class::Memory,
            (Class::Integer, _) | (_, Class::Integer) => Class::Integer,
            (Class::X87 | Class::X87Up, _) | (_, Class::X87 | Class::X87Up) => Class::Memory,
            _ => Class::Sse,
        }
    }
}

pub fn classify(param: &Param) -> Kind {
    match param {
        Param::Scalar(ty, _) => classify_scalar(*ty),
        Param::Aggregate(aggregate) | Param::Result(aggregate) => classify_aggregate(aggregate),
    }
}

pub fn classify_scalar(ty: Type) -> Kind {
    let piece = |offset, ty| Piece { offset, ty };
    match ty {
        Type::Void => Kind::Registers(Vec::new()),
        Type::F80 => Kind::X87,
        Type::I128 => Kind::Registers(vec![piece(0, types::I64), piece(8, types::I64)]),
        _ => Kind::Registers(vec![piece(0, crate::lower::machine_type(ty))]),
    }
}

/// The classes of the two eightbytes, or `None` for memory. Merging is not associative, so it goes
/// in order, and each nested aggregate is settled first (psABI 3.2.3).
fn merge_members(members: &[Member]) -> Option<[Class; 2]> {
    let mut classes = [Class::Padding; 2];
    for member in members {
        let added = match *member {
            Member::Scalar(offset, ty) => scalar_classes(offset, ty)?,
            Member::Nested(ref inner) => merge_members(inner)?,
        };
        classes = [0, 1].map(|index| classes[index].merge(added[index]));
    }
    match classes {
        [Class::X87, Class::X87Up] | [Class::Sse, Class::SseUp] => Some(classes),
        [Class::Memory | Class::X87, _] | [_, Class::Memory | Class::X87Up] => None,
        [low, Class::SseUp] => Some([low, Class::Sse]),
        _ => Some(classes),
    }
}

/// `None` if the scalar is not aligned.
fn scalar_classes(offset: u32, ty: Type) -> Option<[Class; 2]> {
    let alone = |class| if offset < 8 { [class, Class::Padding] } else { [Class::Padding, class] };
    offset.is_multiple_of(ty.bytes().next_power_of_two()).then(|| match ty {
        Type::F32 | Type::F64 => alone(Class::Sse),
        Type::F128 => [Class::Sse, Class::SseUp],
        Type::F80 => [Class::X87, Class::X87Up],
        Type::I128 => [Class::Integer, Class::Integer],
        _ => alone(Class::Integer),
    })
}

fn classify_aggregate(aggregate: &Aggregate) -> Kind {
    let Some(classes) = merge_members(&aggregate.members).filter(|_| aggregate.size <= 16) else {
        return Kind::Memory;
    };
    let piece = |(class, offset): (Class, u32)| {
        let is_short = aggregate.size <= u64::from(offset) + 4;
        let ty = match class {
            Class::Padding => return None,
            Class::Integer => {
                if is_short {
                    types::I32
                } else {
                    types::I64
                }
            }
            _ => {
                if is_short {
                    types::F32
                } else {
                    types::F64
                }
            }
        };
        Some(Piece { offset, ty })
    };
    match classes {
        [Class::X87, Class::X87Up] => Kind::X87,
        [Class::Sse, Class::SseUp] => classify_scalar(Type::F128),
        _ => Kind::Registers(classes.into_iter().zip([0, 8]).filter_map(piece).collect()),
    }
}
