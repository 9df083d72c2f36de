//! C's types, with the sizes and alignments of the x86-64 System V ABI.
//!
//! A type is cheap to clone. Records and enumerations are compared by identity, and each is
//! completed at most once.

mod compatible;
mod display;
mod record;

pub use record::{BitField, Field, Layout, Member, Record};

use crate::tree::LocalId;
use std::cell::OnceCell;
use std::rc::Rc;
use usher_ir::{CastOp, Name, Type as Scalar};

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    pub qualifiers: Qualifiers,
    /// The alignment that an attribute gave a typedef, which may be less than the natural one.
    pub aligned: Option<u32>,
    /// The typedef through which the type was named, for messages and debuggers.
    pub alias: Option<Rc<Alias>>,
}

#[derive(Clone)]
pub enum Kind {
    Void,
    Int(Int),
    Enum(Rc<Enum>),
    Float(Float),
    Pointer(Rc<Type>),
    Array(Rc<Array>),
    Function(Rc<Prototype>),
    Record(Rc<Record>),
    /// It can be declared and measured, but no value of it can be computed.
    Unsupported(Rc<Unsupported>),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Qualifiers(u8);

impl Qualifiers {
    pub const NONE: Qualifiers = Qualifiers(0);
    pub const CONST: Qualifiers = Qualifiers(1);
    pub const VOLATILE: Qualifiers = Qualifiers(2);
    pub const RESTRICT: Qualifiers = Qualifiers(4);
    pub const ATOMIC: Qualifiers = Qualifiers(8);

    pub fn contains(self, other: Qualifiers) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn with(self, other: Qualifiers) -> Qualifiers {
        Qualifiers(self.0 | other.0)
    }

    pub fn without(self, other: Qualifiers) -> Qualifiers {
        Qualifiers(self.0 & !other.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Int {
    pub rank: Rank,
    pub signed: bool,
}

/// In the order of C17 6.3.1.1. Plain `char` is a type of its own, whatever its sign.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

impl Int {
    pub fn of_bytes(bytes: u64, signed: bool) -> Option<Int> {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::Int128];
        let mut candidates = ranks.into_iter().map(|rank| Int { rank, signed });
        candidates.find(|int| u64::from(int.scalar().bytes()) == bytes)
    }

    pub fn scalar(self) -> Scalar {
        match self.rank {
            Rank::Bool | Rank::PlainChar | Rank::Char => Scalar::I8,
            Rank::Short => Scalar::I16,
            Rank::Int => Scalar::I32,
            Rank::Long | Rank::LongLong => Scalar::I64,
            Rank::Int128 => Scalar::I128,
        }
    }

    pub fn max(self) -> u128 {
        self.scalar().mask() >> u32::from(self.signed)
    }

    pub fn holds(self, value: i128) -> bool {
        if value < 0 {
            self.signed && !value as u128 <= self.max()
        } else {
            value as u128 <= self.max()
        }
    }
}

/// Of two operands, the later type wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Float {
    Single,
    N32,
    N32x,
    Double,
    N64,
    N64x,
    Extended,
    N128,
}

impl Float {
    pub fn scalar(self) -> Scalar {
        match self {
            Float::Single | Float::N32 => Scalar::F32,
            Float::N32x | Float::Double | Float::N64 => Scalar::F64,
            Float::N64x | Float::Extended => Scalar::F80,
            Float::N128 => Scalar::F128,
        }
    }
}

pub struct Alias {
    pub name: Name,
    pub ty: Type,
}

pub struct Enum {
    pub tag: Option<Name>,
    pub body: OnceCell<EnumBody>,
}

pub struct EnumBody {
    pub underlying: Int,
    pub enumerators: Vec<(Name, i128)>,
}

/// The qualifiers of an array are kept on its element (C17 6.7.3p10).
pub struct Array {
    pub element: Type,
    pub length: Length,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Unknown,
    Fixed(u64),
    /// This hidden local got the length when the declarator was reached.
    Variable(LocalId),
}

#[derive(Clone)]
pub struct Prototype {
    pub result: Type,
    /// Adjusted and unqualified. `None` for `f()`, which says nothing about them.
    pub params: Option<Vec<Type>>,
    pub variadic: bool,
}

#[derive(PartialEq, Eq)]
pub struct Unsupported {
    pub feature: &'static str,
    pub size: u64,
    pub align: u32,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type::plain(kind)
    }
}

impl From<Int> for Type {
    fn from(int: Int) -> Type {
        Type::plain(Kind::Int(int))
    }
}

impl Type {
    pub const VOID: Type = Type::plain(Kind::Void);
    pub const BOOL: Type = Type::int(Rank::Bool, false);
    pub const INT: Type = Type::int(Rank::Int, true);
    pub const UINT: Type = Type::int(Rank::Int, false);
    pub const LONG: Type = Type::int(Rank::Long, true);
    pub const ULONG: Type = Type::int(Rank::Long, false);
    pub const DOUBLE: Type = Type::float(Float::Double);

    const fn plain(kind: Kind) -> Type {
        Type { kind, qualifiers: Qualifiers::NONE, aligned: None, alias: None }
    }

    pub const fn int(rank: Rank, signed: bool) -> Type {
        Type::plain(Kind::Int(Int { rank, signed }))
    }

    pub const fn float(float: Float) -> Type {
        Type::plain(Kind::Float(float))
    }

    pub fn unsupported(feature: &'static str, size: u64, align: u32) -> Type {
        Kind::Unsupported(Rc::new(Unsupported { feature, size, align })).into()
    }

    /// A pair of numbers that have `bytes` bytes each.
    pub fn complex(bytes: u32) -> Type {
        Type::unsupported("`_Complex`", u64::from(bytes) * 2, bytes)
    }

    pub fn function(result: Type, params: Option<Vec<Type>>, variadic: bool) -> Type {
        Kind::Function(Rc::new(Prototype { result, params, variadic })).into()
    }

    pub fn pointer(self) -> Type {
        Kind::Pointer(Rc::new(self)).into()
    }

    pub fn array(self, length: Length) -> Type {
        Kind::Array(Rc::new(Array { element: self, length })).into()
    }

    pub fn qualified(mut self, qualifiers: Qualifiers) -> Type {
        match &self.kind {
            _ if qualifiers == Qualifiers::NONE => self,
            Kind::Array(array) => {
                let element = array.element.clone().qualified(qualifiers);
                Type { aligned: self.aligned, ..element.array(array.length) }
            }
            Kind::Function(_) => self,
            _ => {
                self.qualifiers = self.qualifiers.with(qualifiers);
                self
            }
        }
    }

    pub fn unqualified(&self) -> Type {
        match &self.kind {
            Kind::Array(array) => array.element.unqualified().array(array.length),
            _ if self.qualifiers == Qualifiers::NONE => self.clone(),
            kind => Type { aligned: self.aligned, ..kind.clone().into() },
        }
    }

    /// The element of an array of arrays, or else the type itself.
    pub fn innermost(&self) -> &Type {
        self.as_array().map_or(self, |array| array.element.innermost())
    }

    pub fn is(&self, qualifiers: Qualifiers) -> bool {
        self.innermost().qualifiers.contains(qualifiers)
    }

    /// An integer type, or the one that underlies an enumeration.
    pub fn as_int(&self) -> Option<Int> {
        const UNKNOWN: Int = Int { rank: Rank::Int, signed: false };
        match &self.kind {
            Kind::Int(int) => Some(*int),
            Kind::Enum(tagged) => Some(tagged.body.get().map_or(UNKNOWN, |body| body.underlying)),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&Array> {
        if let Kind::Array(array) = &self.kind { Some(array) } else { None }
    }

    pub fn as_function(&self) -> Option<&Prototype> {
        if let Kind::Function(prototype) = &self.kind { Some(prototype) } else { None }
    }

    pub fn as_record(&self) -> Option<&Rc<Record>> {
        if let Kind::Record(record) = &self.kind { Some(record) } else { None }
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Kind::Pointer(pointee) = &self.kind { Some(pointee) } else { None }
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    pub fn is_bool(&self) -> bool {
        self.as_int().is_some_and(|int| int.rank == Rank::Bool)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind, Kind::Int(_) | Kind::Enum(_))
    }

    pub fn is_signed(&self) -> bool {
        self.as_int().is_some_and(|int| int.signed)
    }

    pub fn is_float(&self) -> bool {
        matches!(self.kind, Kind::Float(_))
    }

    pub fn is_arithmetic(&self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.kind, Kind::Pointer(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind, Kind::Function(_))
    }

    /// Whether it is a struct, a union or an array.
    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Record(_) | Kind::Array(_))
    }

    pub fn is_unsized_array(&self) -> bool {
        self.as_array().is_some_and(|array| array.length == Length::Unknown)
    }

    /// Whether it is an object type whose size is known, if only at run time.
    pub fn is_complete(&self) -> bool {
        self.size().is_some() || (self.is_variable_length() && !self.is_unsized_array())
    }

    /// Whether it is a variable-length array, or a struct or union that holds one.
    pub fn is_variable_length(&self) -> bool {
        match &self.kind {
            Kind::Array(array) => {
                matches!(array.length, Length::Variable(_)) || array.element.is_variable_length()
            }
            Kind::Record(record) => record.variable_size().is_some(),
            _ => false,
        }
    }

    /// C17 6.7.6p3.
    pub fn is_variably_modified(&self) -> bool {
        match &self.kind {
            Kind::Pointer(pointee) => pointee.is_variably_modified(),
            Kind::Array(array) => {
                matches!(array.length, Length::Variable(_)) || array.element.is_variably_modified()
            }
            Kind::Function(prototype) => prototype.result.is_variably_modified(),
            _ => self.is_variable_length(),
        }
    }

    /// The IR type that holds a value of this type; `Void` if it is not a scalar.
    pub fn scalar(&self) -> Scalar {
        match &self.kind {
            Kind::Float(float) => float.scalar(),
            Kind::Pointer(_) => Scalar::PTR,
            _ => self.as_int().map_or(Scalar::Void, Int::scalar),
        }
    }

    /// `None` unless the type is complete and its size is a constant.
    pub fn size(&self) -> Option<u64> {
        match &self.kind {
            Kind::Void | Kind::Function(_) => None,
            Kind::Enum(tagged) if tagged.body.get().is_none() => None,
            Kind::Array(array) => match array.length {
                Length::Fixed(length) => array.element.size()?.checked_mul(length),
                Length::Unknown | Length::Variable(_) => None,
            },
            Kind::Record(record) if record.variable_size().is_some() => None,
            Kind::Record(record) => record.layout.get().map(|layout| layout.size),
            Kind::Unsupported(unsupported) => Some(unsupported.size),
            _ => Some(self.scalar().as_int().bytes().into()),
        }
    }

    pub fn align(&self) -> u32 {
        let natural = self.aligned.unwrap_or_else(|| match &self.kind {
            Kind::Void | Kind::Function(_) => 1,
            Kind::Array(array) => array.element.align(),
            Kind::Record(record) => record.layout.get().map_or(1, |layout| layout.align),
            Kind::Unsupported(unsupported) => unsupported.align,
            _ => self.scalar().as_int().bytes(),
        });
        match self.atomic_carrier() {
            Some(carrier) => natural.max(carrier.bytes()),
            None => natural,
        }
    }

    /// For an atomic type that the processor can move at once, the integer that carries it.
    pub fn atomic_carrier(&self) -> Option<Scalar> {
        if !self.qualifiers.contains(Qualifiers::ATOMIC) {
            return None;
        }
        Scalar::int_of_bytes(self.size()?)
    }

    /// The integer promotions (C17 6.3.1.1).
    pub fn promoted(&self) -> Type {
        match self.as_int() {
            Some(int) if int.rank < Rank::Int => Type::INT,
            Some(int) => int.into(),
            None => self.unqualified(),
        }
    }

    /// The default argument promotions (C17 6.5.2.2p6).
    pub fn promoted_as_argument(&self) -> Type {
        if matches!(self.kind, Kind::Float(Float::Single)) { Type::DOUBLE } else { self.promoted() }
    }

    /// The usual arithmetic conversions (C17 6.3.1.8), for two arithmetic types.
    pub fn common(&self, other: &Type) -> Type {
        match (self.promoted().kind, other.promoted().kind) {
            (Kind::Float(a), Kind::Float(b)) => Type::float(a.max(b)),
            (Kind::Float(float), _) | (_, Kind::Float(float)) => Type::float(float),
            (Kind::Int(a), Kind::Int(b)) => {
                let (low, high) = if a.rank <= b.rank { (a, b) } else { (b, a) };
                let signed = high.signed && (low.signed || low.scalar() < high.scalar());
                Type::int(high.rank, signed)
            }
            _ => unreachable!("both types are arithmetic"),
        }
    }

    /// The instruction that converts between two scalar types, unless the bits stay as they are.
    pub fn cast_to(&self, to: &Type) -> Option<CastOp> {
        let (source, target) = (self.scalar(), to.scalar());
        Some(match (source.is_float(), target.is_float()) {
            _ if source == target => return None,
            (true, true) => CastOp::FloatToFloat,
            (true, false) if to.is_signed() => CastOp::FloatToSigned,
            (true, false) => CastOp::FloatToUnsigned,
            (false, true) if self.is_signed() => CastOp::SignedToFloat,
            (false, true) => CastOp::UnsignedToFloat,
            (false, false) if source > target => CastOp::Trunc,
            // gcc extends a pointer's sign.
            (false, false) if self.is_signed() || self.is_pointer() => CastOp::SExt,
            (false, false) => CastOp::ZExt,
        })
    }
}
