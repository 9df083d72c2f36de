//! Source variables and their types, for debuggers and for the names in reports.

use crate::{Name, Span};
use serde::{Deserialize, Serialize};

index_vec::define_index_type! {
    /// An index into [`Module::debug_types`](crate::Module::debug_types).
    pub struct DebugTypeId = u32;
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: Name,
    /// The name in its declaration.
    pub span: Span,
    /// The last line of the variable's scope; 0 for file scope.
    pub scope_end: u32,
    /// The position among the function's source parameters, if it is one.
    pub parameter: Option<u32>,
    /// Present only when debug information was asked for.
    pub ty: Option<DebugTypeId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DebugType {
    Void,
    Base {
        name: Name,
        size: u64,
        encoding: Encoding,
    },
    Pointer(DebugTypeId),
    Const(DebugTypeId),
    Volatile(DebugTypeId),
    Typedef {
        name: Name,
        ty: DebugTypeId,
    },
    Array {
        element: DebugTypeId,
        length: Option<u64>,
    },
    /// `size` is `None` for an incomplete type.
    Record {
        name: Option<Name>,
        is_union: bool,
        size: Option<u64>,
        members: Vec<DebugMember>,
    },
    Enum {
        name: Option<Name>,
        size: u64,
        enumerators: Vec<(Name, i64)>,
    },
    Function {
        result: DebugTypeId,
        params: Vec<DebugTypeId>,
        variadic: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Encoding {
    Bool,
    SignedChar,
    UnsignedChar,
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DebugMember {
    pub name: Option<Name>,
    pub ty: DebugTypeId,
    pub bit_offset: u64,
    /// Present for a bit-field.
    pub bit_width: Option<u32>,
}
