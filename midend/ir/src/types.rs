//! The types of values. A pointer is an `I64`, since C lets pointers travel through integers.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
    /// The type of an instruction that has no result.
    Void,
    I8,
    I16,
    I32,
    I64,
    I128,
    F32,
    F64,
    /// The x87 format. A load or store touches ten bytes.
    F80,
    /// IEEE binary128.
    F128,
}

impl Type {
    pub const PTR: Type = Type::I64;
    /// What a comparison gives: 0 or 1.
    pub const BOOL: Type = Type::I8;

    /// The number of bytes that a load or store of this type touches.
    pub const fn bytes(self) -> u32 {
        match self {
            Type::Void => 0,
            Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::F64 => 8,
            Type::F80 => 10,
            Type::I128 | Type::F128 => 16,
        }
    }

    pub const fn bits(self) -> u32 {
        self.bytes() * 8
    }

    /// Every bit of the type set.
    pub const fn mask(self) -> u128 {
        match self {
            Type::Void => 0,
            _ => u128::MAX >> (128 - self.bits()),
        }
    }

    pub const fn is_int(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64 | Type::I128)
    }

    pub const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80 | Type::F128)
    }

    pub const fn int_of_bytes(bytes: u64) -> Option<Type> {
        match bytes {
            1 => Some(Type::I8),
            2 => Some(Type::I16),
            4 => Some(Type::I32),
            8 => Some(Type::I64),
            16 => Some(Type::I128),
            _ => None,
        }
    }

    /// The integer type that holds this type's bits, and so its shadow.
    pub const fn as_int(self) -> Type {
        match self {
            Type::F32 => Type::I32,
            Type::F64 => Type::I64,
            Type::F80 | Type::F128 => Type::I128,
            _ => self,
        }
    }

    /// Reads the bits of an integer of this type as a signed number.
    pub const fn signed(self, bits: u128) -> i128 {
        let unused = 128 - self.bits();
        (bits << unused) as i128 >> unused
    }
}
