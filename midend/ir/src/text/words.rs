//! TinyC's vocabulary, in tables that the printer and the parser both read.

use crate::{
    AtomicOp, BinaryOp, CastOp, Condition, Extension, Inlining, Linkage, Type, UnaryOp, Use,
    Visibility,
};

pub(super) struct Words<T: 'static>(&'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Words<T> {
    /// The first meaning of `word`.
    pub fn meaning(&self, word: &str) -> Option<T> {
        self.0.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
    }

    /// The last meaning of `word`: an operator's meaning for floats, where it has one.
    pub fn float_meaning(&self, word: &str) -> Option<T> {
        self.0.iter().rfind(|entry| entry.0 == word).map(|entry| entry.1)
    }

    /// Empty for a default, which is not written.
    pub fn word(&self, meaning: T) -> &'static str {
        self.0.iter().find(|entry| entry.1 == meaning).map_or("", |entry| entry.0)
    }
}

pub(super) const TYPES: Words<Type> = Words(&[
    ("void", Type::Void),
    ("i8", Type::I8),
    ("i16", Type::I16),
    ("i32", Type::I32),
    ("i64", Type::I64),
    ("i128", Type::I128),
    ("f32", Type::F32),
    ("f64", Type::F64),
    ("f80", Type::F80),
    ("f128", Type::F128),
]);

pub(super) const UNARY: Words<UnaryOp> = Words(&[
    ("freeze", UnaryOp::Freeze),
    ("neg", UnaryOp::Neg),
    ("not", UnaryOp::Not),
    ("clz", UnaryOp::LeadingZeros),
    ("ctz", UnaryOp::TrailingZeros),
    ("popcount", UnaryOp::PopCount),
    ("bswap", UnaryOp::ByteSwap),
    ("fneg", UnaryOp::FNeg),
    ("fabs", UnaryOp::FAbs),
    ("fsqrt", UnaryOp::FSqrt),
]);

pub(super) const BINARY: Words<BinaryOp> = Words(&[
    ("+", BinaryOp::Add),
    ("-", BinaryOp::Sub),
    ("*", BinaryOp::Mul),
    ("/", BinaryOp::SDiv),
    ("udiv", BinaryOp::UDiv),
    ("%", BinaryOp::SRem),
    ("urem", BinaryOp::URem),
    ("&", BinaryOp::And),
    ("|", BinaryOp::Or),
    ("^", BinaryOp::Xor),
    ("<<", BinaryOp::Shl),
    ("ushr", BinaryOp::LShr),
    (">>", BinaryOp::AShr),
    ("+", BinaryOp::FAdd),
    ("-", BinaryOp::FSub),
    ("*", BinaryOp::FMul),
    ("/", BinaryOp::FDiv),
]);

pub(super) const CONDITIONS: Words<Condition> = Words(&[
    ("==", Condition::Eq),
    ("!=", Condition::Ne),
    ("<", Condition::SLt),
    ("<=", Condition::SLe),
    (">", Condition::SGt),
    (">=", Condition::SGe),
    ("ult", Condition::ULt),
    ("ule", Condition::ULe),
    ("ugt", Condition::UGt),
    ("uge", Condition::UGe),
    ("==", Condition::FEq),
    ("!=", Condition::FNe),
    ("<", Condition::FLt),
    ("<=", Condition::FLe),
    (">", Condition::FGt),
    (">=", Condition::FGe),
]);

pub(super) const CASTS: Words<CastOp> = Words(&[
    ("trunc", CastOp::Trunc),
    ("zext", CastOp::ZExt),
    ("sext", CastOp::SExt),
    ("bitcast", CastOp::Bitcast),
    ("ftof", CastOp::FloatToFloat),
    ("ftos", CastOp::FloatToSigned),
    ("ftou", CastOp::FloatToUnsigned),
    ("stof", CastOp::SignedToFloat),
    ("utof", CastOp::UnsignedToFloat),
]);

pub(super) const ATOMICS: Words<AtomicOp> = Words(&[
    ("exchange", AtomicOp::Exchange),
    ("add", AtomicOp::Add),
    ("sub", AtomicOp::Sub),
    ("and", AtomicOp::And),
    ("nand", AtomicOp::Nand),
    ("or", AtomicOp::Or),
    ("xor", AtomicOp::Xor),
]);

pub(super) const USES: Words<Use> = Words(&[
    ("branch", Use::Branch),
    ("address", Use::Address),
    ("divisor", Use::Divisor),
    ("size", Use::Size),
    ("argument", Use::Argument),
    ("return", Use::Return),
]);

pub(super) const EXTENSIONS: Words<Extension> =
    Words(&[("zext", Extension::Zero), ("sext", Extension::Sign)]);

pub(super) const LINKAGES: Words<Linkage> =
    Words(&[("internal", Linkage::Internal), ("weak", Linkage::Weak), ("common", Linkage::Common)]);

pub(super) const VISIBILITIES: Words<Visibility> =
    Words(&[("protected", Visibility::Protected), ("hidden", Visibility::Hidden)]);

pub(super) const INLINING: Words<Inlining> = Words(&[
    ("noinline", Inlining::Never),
    ("inline", Inlining::Hinted),
    ("always_inline", Inlining::Always),
]);

/// The size and alignment of an allocation that states neither.
pub(super) const WORD: u32 = Type::PTR.bytes();

/// The priority of a constructor or destructor that states none.
pub(super) const DEFAULT_PRIORITY: u16 = u16::MAX;

pub(crate) fn type_name(ty: Type) -> &'static str {
    TYPES.word(ty)
}

/// Whether a variable cannot have this name, because the word can stand where a variable can.
pub(super) fn is_reserved(word: &str) -> bool {
    const OTHERS: &str = "def if goto ret phi φ undef allocT allocF field element atomic cmpxchg \
        stacksave vaarg varargs frameaddress returnaddress place";
    TYPES.meaning(word).is_some()
        || UNARY.meaning(word).is_some()
        || CASTS.meaning(word).is_some()
        || OTHERS.split(' ').any(|other| other == word)
}

pub(super) fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_' || c == '$'
}

pub(super) fn continues_word(c: char) -> bool {
    starts_word(c) || c.is_numeric() || matches!(c, '\'' | '′' | '″' | '’')
}

/// Whether `c` can follow `@` in a symbol's name without quotes.
pub(super) fn continues_symbol(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '.')
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

/// The name in the source that a word stands for: `x` for `x` and `x.2`, and none for `_7`.
pub(super) fn source_name(word: &str) -> Option<&str> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    match word.split_once('.') {
        Some((name, _)) => Some(name),
        None if word.strip_prefix('_').is_some_and(is_number) => None,
        None => Some(word),
    }
}
