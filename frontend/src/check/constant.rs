//! The initialisers of static objects (C17 6.6p7): stores in, bytes and addresses out.
//!
//! Arithmetic on plain constants is folded already. What is left for this module is addresses,
//! and the values of `const` objects, which gcc also allows here.

use super::build::fold_binary;
use super::{Checked, Checker};
use crate::tree::{Address, Definition, Expr, ExprKind, GlobalId, Image, Origin, Part, Span};
use crate::types::{BitField, Qualifiers, Type};
use std::collections::BTreeMap;
use usher_ir::{BinaryOp, Condition, Type as Scalar, eval};

/// The most bytes that an initialiser may spell out. The zeros after its last value are free.
const MAX_IMAGE_BYTES: u64 = 1 << 30;

/// A number, or an address plus a number.
#[derive(Clone, Copy)]
struct Constant {
    base: Option<GlobalId>,
    bits: u128,
}

impl Constant {
    fn number(bits: u128) -> Constant {
        Constant { base: None, bits }
    }

    fn as_number(self) -> Option<u128> {
        self.base.is_none().then_some(self.bits)
    }

    fn plus(self, bytes: u128) -> Constant {
        Constant { bits: self.bits.wrapping_add(bytes) & Scalar::PTR.mask(), ..self }
    }
}

/// Why an initialiser has no image, and where.
pub(super) struct Obstacle(&'static str, Span);

#[derive(Default)]
struct Canvas {
    bytes: Vec<u8>,
    addresses: BTreeMap<u64, Address>,
}

impl Canvas {
    fn room(&mut self, offset: u64, size: usize) -> &mut [u8] {
        let range = offset as usize..offset as usize + size;
        self.bytes.resize(self.bytes.len().max(range.end), 0);
        &mut self.bytes[range]
    }

    fn put(&mut self, offset: u64, bytes: &[u8]) {
        self.addresses.remove(&offset);
        if offset < self.bytes.len() as u64 || bytes.iter().any(|&byte| byte != 0) {
            self.room(offset, bytes.len()).copy_from_slice(bytes);
        }
    }

    fn put_bits(&mut self, offset: u64, field: BitField, value: u128) {
        let bytes = self.room(offset, field.bytes as usize);
        for bit in 0..field.width {
            let (byte, shift) = ((field.shift + bit) as usize / 8, (field.shift + bit) % 8);
            bytes[byte] = bytes[byte] & !(1 << shift) | ((value >> bit) as u8 & 1) << shift;
        }
    }
}

impl Checker<'_> {
    pub(super) fn image(&mut self, ty: &Type, parts: &[Part]) -> Checked<Image> {
        self.constant_image(ty, parts).or_else(|Obstacle(message, span)| self.fail(span, message))
    }

    pub(super) fn constant_image(&self, ty: &Type, parts: &[Part]) -> Result<Image, Obstacle> {
        let mut canvas = Canvas::default();
        self.paint(&mut canvas, 0, parts)?;
        // A flexible array member makes the object longer than its type.
        let ends = parts.iter().filter(|part| part.bits.is_none()).map(|p| p.offset + p.size);
        let size = ends.fold(ty.size().unwrap_or(0), u64::max);
        Ok(Image { size, bytes: canvas.bytes, addresses: canvas.addresses.into_iter().collect() })
    }

    fn paint(&self, canvas: &mut Canvas, start: u64, parts: &[Part]) -> Result<(), Obstacle> {
        for part in parts {
            let (offset, value) = (start + part.offset, &*part.value);
            if offset.saturating_add(part.size) > MAX_IMAGE_BYTES {
                return Err(Obstacle("an initialiser cannot reach past 2^30 bytes", value.span));
            }
            if let ExprKind::Load(place) = &value.kind
                && let ExprKind::Compound(_, inner) = &place.kind
            {
                self.paint(canvas, offset, &inner.parts)?;
            } else if self.paint_part(canvas, offset, part).is_none() {
                return Err(Obstacle("the initialiser is not a constant", value.span));
            }
        }
        Ok(())
    }

    fn paint_part(&self, canvas: &mut Canvas, offset: u64, part: &Part) -> Option<()> {
        if part.value.ty.is_aggregate() {
            let ExprKind::Load(place) = &part.value.kind else { return None };
            let (image, from) = self.stored(place)?;
            let bytes = image.bytes.get(from as usize..).unwrap_or_default();
            canvas.put(offset, &bytes[..bytes.len().min(part.size as usize)]);
            let inside =
                image.addresses.iter().filter(|(at, _)| (from..from + part.size).contains(at));
            canvas.addresses.extend(inside.map(|&(at, address)| (at - from + offset, address)));
            return Some(());
        }
        let Constant { base, bits } = self.evaluate(&part.value)?;
        match (base, part.bits) {
            (None, Some(field)) => canvas.put_bits(offset, field, bits),
            (None, None) => canvas.put(offset, &bits.to_le_bytes()[..part.size as usize]),
            (Some(base), None) => {
                canvas.put(offset, &[0; 8]);
                canvas.addresses.insert(offset, Address { base, addend: bits as i64 });
            }
            (Some(_), Some(_)) => return None,
        }
        Some(())
    }

    fn evaluate(&self, expr: &Expr) -> Option<Constant> {
        let ty = expr.ty.scalar();
        let number = |operand: &Expr| self.evaluate(operand)?.as_number();
        Some(match &expr.kind {
            ExprKind::Const(bits) => Constant::number(*bits),
            ExprKind::Address(place) => self.locate(place)?,
            ExprKind::Load(place) if expr.ty.is_scalar() => self.read(place)?,
            ExprKind::Convert(operand) if expr.ty.is_scalar() => match operand.ty.cast_to(&expr.ty)
            {
                Some(op) => {
                    Constant::number(eval::cast(op, operand.ty.scalar(), ty, number(operand)?))
                }
                None => self.evaluate(operand)?,
            },
            ExprKind::Unary(op, operand) => {
                Constant::number(eval::unary(*op, ty, number(operand)?))
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
                let base = match (op, a.base, b.base) {
                    (_, None, None) => None,
                    (BinaryOp::Add | BinaryOp::Sub, base, None) | (BinaryOp::Add, None, base) => {
                        base
                    }
                    (BinaryOp::Sub, a, b) if a == b => None,
                    _ => return None,
                };
                Constant { base, bits: fold_binary(*op, ty, a.bits, b.bits)? }
            }
            ExprKind::Compare(condition, left, right) => {
                Constant::number(self.compare_constants(*condition, left, right)?.into())
            }
            ExprKind::Index { pointer, index, stride, .. } => {
                self.evaluate(pointer)?.plus(number(index)?.wrapping_mul((*stride).into()))
            }
            ExprKind::Logical { is_and, left, right } => match number(left)? {
                left if (left != 0) == *is_and => self.evaluate(right)?,
                left => Constant::number(left),
            },
            ExprKind::Conditional(operands) => {
                self.evaluate(&operands[if number(&operands[0])? != 0 { 1 } else { 2 }])?
            }
            _ => return None,
        })
    }

    fn compare_constants(&self, condition: Condition, left: &Expr, right: &Expr) -> Option<bool> {
        let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
        if a.base == b.base {
            return Some(eval::compare(condition, left.ty.scalar(), a.bits, b.bits));
        }
        // Only a weak symbol can be at the null address.
        let (address, other) = if a.base.is_some() { (a, b) } else { (b, a) };
        let differs =
            other.as_number() == Some(0) && !self.unit.globals[address.base?].properties.weak;
        (differs && matches!(condition, Condition::Eq | Condition::Ne))
            .then_some(condition == Condition::Ne)
    }

    fn locate(&self, place: &Expr) -> Option<Constant> {
        match &place.kind {
            ExprKind::Global(id) if !self.unit.globals[*id].thread_local => {
                Some(Constant { base: Some(*id), bits: 0 })
            }
            ExprKind::Deref(pointer) => self.evaluate(pointer),
            ExprKind::Member { base, offset, bits: None, .. } => {
                Some(self.locate(base)?.plus((*offset).into()))
            }
            _ => None,
        }
    }

    /// The image of the unchanging object in which `place` lies, and its offset there.
    fn stored(&self, place: &Expr) -> Option<(&Image, u64)> {
        let Constant { base, bits } = self.locate(place)?;
        let global = &self.unit.globals[base?];
        let is_fixed = global.origin == Origin::Literal
            || (global.ty.is(Qualifiers::CONST) && !global.ty.is(Qualifiers::VOLATILE));
        match &global.definition {
            Definition::Data(image)
                if is_fixed && bits + u128::from(place.ty.size()?) <= image.size.into() =>
            {
                Some((image, bits as u64))
            }
            _ => None,
        }
    }

    fn read(&self, place: &Expr) -> Option<Constant> {
        if let ExprKind::Local(local) = place.kind {
            return self.constant_locals.get(&local).copied().map(Constant::number);
        }
        let (image, offset) = self.stored(place)?;
        let ty = place.ty.scalar();
        if let Some(&(at, address)) = image.addresses.iter().find(|(at, _)| at.abs_diff(offset) < 8)
        {
            let constant =
                Constant { base: Some(address.base), bits: 0 }.plus(address.addend as u128);
            return (at == offset && ty == Scalar::PTR).then_some(constant);
        }
        let bytes = image.bytes.iter().skip(offset as usize).take(ty.bytes() as usize);
        Some(Constant::number(bytes.rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))))
    }

    /// The bytes before the first zero of the constant string to which `pointer` points.
    pub(super) fn constant_string(&self, pointer: &Expr) -> Option<&[u8]> {
        let ExprKind::Address(place) = &pointer.kind else { return None };
        let (image, offset) = self.stored(place)?;
        let bytes = image.bytes.get(offset as usize..).unwrap_or_default();
        let is_ended = bytes.contains(&0) || (image.bytes.len() as u64) < image.size;
        bytes.split(|&byte| byte == 0).next().filter(|_| is_ended)
    }
}
