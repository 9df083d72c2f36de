//! Sorts the eightbytes of a value into the psABI's classes, and so into registers or memory.

use cranelift_codegen::ir::{self as clif, types};
use usher_ir::{Aggregate, Param, Type};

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

fn classify_aggregate(aggregate: &Aggregate) -> Kind {
    if aggregate.size > 16 {
        return Kind::Memory;
    }
    let mut classes = [Class::Padding; 2];
    for &(offset, ty) in &aggregate.leaves {
        if offset % ty.bytes().next_power_of_two() != 0 {
            return Kind::Memory;
        }
        let leaf: &[Class] = match ty {
            Type::F32 | Type::F64 => &[Class::Sse],
            Type::F128 => &[Class::Sse, Class::SseUp],
            Type::F80 => &[Class::X87, Class::X87Up],
            Type::I128 => &[Class::Integer, Class::Integer],
            _ => &[Class::Integer],
        };
        for (class, &added) in classes.iter_mut().skip(offset as usize / 8).zip(leaf) {
            *class = class.merge(added);
        }
    }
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
        [Class::Memory | Class::X87, _] | [_, Class::Memory | Class::X87Up] => Kind::Memory,
        [Class::Sse, Class::SseUp] => classify_scalar(Type::F128),
        _ => Kind::Registers(classes.into_iter().zip([0, 8]).filter_map(piece).collect()),
    }
}
