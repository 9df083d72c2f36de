//! Constants and string literals (C17 6.4.4, 6.4.5): their spellings in, types and bits out.

use super::specifiers::interchange_float;
use super::{Checked, Checker, unsupported};
use crate::preprocess::literal::{self, Unit};
use crate::tree::{Expr, Image, Span};
use crate::types::{Float, Int, Kind, Length, Qualifiers, Rank, Type};
use lang_c::ast::{
    self, Constant, FloatBase, FloatFormat, IntegerBase, IntegerSize, StringLiteral,
};
use lang_c::span::Node;
use rustc_apfloat::Round;
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use usher_ir::{Name, Type as Scalar};

fn prefix_of(quoted: &str) -> &[u8] {
    literal::split(quoted.as_bytes()).0
}

/// Appends the code units of a literal, in the encoding whose units have `width` bytes.
fn encode(quoted: &str, width: u32, units: &mut Vec<u32>) {
    let (_, body) = literal::split(quoted.as_bytes());
    for unit in literal::units(body).expect("the parser has checked the escapes") {
        match (unit, width) {
            (Unit::Value(value), _) => units.push(value),
            (Unit::Character(c), 1) => {
                units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from))
            }
            (Unit::Character(c), 2) => {
                units.extend(c.encode_utf16(&mut [0; 2]).iter().copied().map(u32::from))
            }
            (Unit::Character(c), _) => units.push(c.into()),
        }
    }
}

fn parse_float<F: rustc_apfloat::Float>(text: &str) -> Option<u128> {
    F::from_str_r(text, Round::NearestTiesToEven).ok().map(|parsed| parsed.value.to_bits())
}

/// The bits of a number, `inf` or `nan` in a float type.
pub(super) fn float_bits(text: &str, ty: Scalar) -> Option<u128> {
    match ty {
        Scalar::F32 => parse_float::<Single>(text),
        Scalar::F64 => parse_float::<Double>(text),
        Scalar::F80 => parse_float::<X87DoubleExtended>(text),
        _ => parse_float::<Quad>(text),
    }
}

impl Checker<'_> {
    pub(super) fn constant(&mut self, constant: &Constant, span: Span) -> Checked<Expr> {
        match constant {
            Constant::Integer(integer) => self.integer_literal(integer, span),
            Constant::Float(float) => self.float_literal(float, span),
            Constant::Character(literal) => Ok(self.character(literal, span)),
        }
    }

    fn integer_literal(&mut self, literal: &ast::Integer, span: Span) -> Checked<Expr> {
        if literal.suffix.imaginary {
            return unsupported(span, "`_Complex`");
        }
        let radix = match literal.base {
            IntegerBase::Binary => 2,
            IntegerBase::Octal => 8,
            IntegerBase::Decimal => 10,
            IntegerBase::Hexadecimal => 16,
        };
        let Ok(value) = u64::from_str_radix(&literal.number, radix) else {
            return self.fail(span, "the integer constant is too large for any type");
        };
        let ranks: &[Rank] = match literal.suffix.size {
            IntegerSize::Int => &[Rank::Int, Rank::Long, Rank::Int128],
            IntegerSize::Long => &[Rank::Long, Rank::Int128],
            IntegerSize::LongLong => &[Rank::LongLong, Rank::Int128],
        };
        let signs: &[bool] = match radix {
            _ if literal.suffix.unsigned => &[false],
            10 => &[true],
            _ => &[true, false],
        };
        let mut types =
            ranks.iter().flat_map(|&rank| signs.iter().map(move |&signed| Int { rank, signed }));
        let int = types.find(|int| int.holds(value.into())).expect("128 bits hold any 64");
        Ok(Expr::constant(value.into(), int.into(), span))
    }

    fn float_literal(&mut self, literal: &ast::Float, span: Span) -> Checked<Expr> {
        let ty = match &literal.suffix.format {
            _ if literal.suffix.imaginary => return unsupported(span, "`_Complex`"),
            FloatFormat::Float => Type::float(Float::Single),
            FloatFormat::Double => Type::DOUBLE,
            FloatFormat::LongDouble => Type::float(Float::Extended),
            FloatFormat::TS18661Format(float) => interchange_float(float),
        };
        if let Kind::Unsupported(what) = &ty.kind {
            return unsupported(span, what.feature);
        }
        let prefix = if literal.base == FloatBase::Hexadecimal { "0x" } else { "" };
        match float_bits(&format!("{prefix}{}", literal.number), ty.scalar()) {
            Some(bits) => Ok(Expr::constant(bits, ty, span)),
            None => self.fail(span, "invalid floating constant"),
        }
    }

    /// The type of a literal's code units.
    fn unit_type(&self, prefix: &[u8]) -> Type {
        match prefix {
            b"L" => Type::INT,
            b"U" => Type::UINT,
            b"u" => Type::int(Rank::Short, false),
            _ => self.char_type(),
        }
    }

    fn character(&mut self, literal: &str, span: Span) -> Expr {
        let prefix = prefix_of(literal);
        let (ty, mut units) = (self.unit_type(prefix), Vec::new());
        encode(literal, ty.scalar().bytes(), &mut units);
        let last = Expr::constant(units.last().copied().unwrap_or(0).into(), ty, span);
        if !prefix.is_empty() {
            last
        } else if units.len() == 1 {
            last.promote()
        } else {
            self.warn(span, "multichar", "the character constant has more than one character");
            Expr::int(units.iter().fold(0, |sum: u32, unit| sum << 8 | unit & 0xff), span)
        }
    }

    /// The element type and the bytes of adjacent string literals, without the final zero.
    fn string_bytes(&mut self, pieces: &Node<StringLiteral>) -> Checked<(Type, Vec<u8>)> {
        let mut prefixes =
            pieces.node.iter().map(|piece| prefix_of(piece)).filter(|p| !p.is_empty());
        let prefix = prefixes.next().unwrap_or_default();
        if prefixes.any(|other| other != prefix) {
            return self.fail(pieces.span, "adjacent string literals have different prefixes");
        }
        let (element, mut units) = (self.unit_type(prefix), Vec::new());
        let width = element.scalar().bytes();
        for piece in &pieces.node {
            encode(piece, width, &mut units);
        }
        let bytes =
            units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(width as usize));
        Ok((element, bytes.collect()))
    }

    /// A string literal that is an operand of an attribute, an `asm` or an assertion.
    pub(super) fn text(&mut self, pieces: &Node<StringLiteral>) -> Checked<Name> {
        Ok(String::from_utf8_lossy(&self.string_bytes(pieces)?.1).into())
    }

    pub(super) fn string_literal(&mut self, pieces: &Node<StringLiteral>) -> Checked<Expr> {
        let (element, bytes) = self.string_bytes(pieces)?;
        Ok(self.string_object(element, bytes, pieces.span))
    }

    /// Equal strings share one object.
    pub(super) fn string_object(&mut self, element: Type, bytes: Vec<u8>, span: Span) -> Expr {
        let width = element.scalar().bytes();
        let size = bytes.len() as u64 + u64::from(width);
        let ty = element.array(Length::Fixed(size / u64::from(width)));
        let key = (bytes, width);
        let id = self.strings.get(&key).copied().unwrap_or_else(|| {
            let image = Image { size, bytes: key.0.clone(), addresses: Vec::new() };
            let stored = ty.clone().qualified(Qualifiers::CONST);
            let id = self.new_literal(".str", stored, image, span);
            self.strings.insert(key, id);
            id
        });
        Expr { ty, ..self.global_expression(id, span) }
    }
}
