//! What a function takes and gives.
//!
//! To the midend an aggregate passed by value is only a pointer. The backend alone knows that the
//! bytes travel in registers or on the stack.

use crate::Type;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    /// At a variadic call these include the variadic arguments.
    pub params: Vec<Param>,
    pub result: Type,
    pub result_extension: Extension,
    /// For a variadic function, or a call with no prototype: how many of `params` are fixed.
    pub fixed: Option<u32>,
    pub convention: Convention,
}

impl Signature {
    /// The signature of a C function that takes and gives scalars with no need of extension.
    pub fn of(params: &[Type], result: Type) -> Signature {
        Signature {
            params: params.iter().map(|&ty| Param::Scalar(ty, Extension::None)).collect(),
            result,
            result_extension: Extension::None,
            fixed: None,
            convention: Convention::C,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Param {
    Scalar(Type, Extension),
    /// The address of an aggregate passed by value. The callee copies it before it does anything
    /// else, and never writes it.
    Aggregate(Aggregate),
    /// The address of a temporary of the caller's, into which the callee copies the aggregate that
    /// it returns. This can only be the first parameter, and the result type is then `Void`.
    Result(Aggregate),
}

impl Param {
    pub fn ty(&self) -> Type {
        match self {
            Param::Scalar(ty, _) => *ty,
            Param::Aggregate(_) | Param::Result(_) => Type::PTR,
        }
    }
}

/// How an `I8` or `I16` is widened in its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Extension {
    None,
    Zero,
    Sign,
}

/// As much of a struct's or union's layout as an ABI asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Aggregate {
    pub size: u64,
    pub align: u32,
    /// Empty for an aggregate of more than 16 bytes.
    pub members: Vec<Member>,
}

/// Members keep their order and nesting, because both bear on how a union is passed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Member {
    /// At its offset in the outermost aggregate. A bit-field is an `I8` for each byte it touches.
    Scalar(u32, Type),
    /// A struct, union or array.
    Nested(Vec<Member>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Convention {
    C,
    /// Takes up to six integers as C does, returns nothing, and changes no register but the flags.
    PreserveAll,
}
