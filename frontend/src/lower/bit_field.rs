//! A bit-field's place in, loads and stores of whole bytes with shifts and masks out. Shadows are
//! exact for those, so a store to one bit-field leaves its neighbours as undefined as they were.

use super::function::Emitter;
use super::place::Place;
use crate::tree::Span;
use crate::types::{BitField, Type};
use usher_ir::BinaryOp::{self, AShr, And, LShr, Or, Shl};
use usher_ir::{Type as Scalar, Value};

/// One load's or store's share of a bit-field.
struct Piece {
    offset: u32,
    ty: Scalar,
    /// Where the share starts in the loaded integer, and in the bit-field.
    in_memory: u32,
    in_value: u32,
    /// As many ones as the share has bits.
    mask: u128,
}

/// Nearly always there is one: more are needed only for three, five or such numbers of bytes.
fn pieces(field: BitField) -> impl Iterator<Item = Piece> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let bytes = 1 << (field.bytes - offset).checked_ilog2()?.min(3);
        let start = field.shift.max(offset * 8);
        let end = (field.shift + field.width).min((offset + bytes) * 8);
        let (ty, mask) = (Scalar::int_of_bytes(bytes.into())?, (1 << (end - start)) - 1);
        let piece = Piece {
            offset,
            ty,
            in_memory: start - offset * 8,
            in_value: start - field.shift,
            mask,
        };
        offset += bytes;
        Some(piece)
    })
}

impl Emitter<'_, '_> {
    /// `value op bits`, unless that is `value` itself.
    fn with_constant(&mut self, op: BinaryOp, value: Value, bits: u128, span: Span) -> Value {
        let ty = self.function.ty(value);
        if bits & ty.mask() == if op == And { ty.mask() } else { 0 } {
            return value;
        }
        let constant = self.function.constant(ty, bits);
        self.at(span).binary(op, value, constant)
    }

    pub(super) fn load_bits(&mut self, place: Place, field: BitField) -> Value {
        let (span, mut whole) = (place.span, None);
        for piece in pieces(field) {
            let address = self.at(span).field(place.address, piece.offset.into());
            let unit = self.at(span).load(piece.ty, address, place.access());
            let share = self.with_constant(LShr, unit, piece.in_memory.into(), span);
            let share = self.with_constant(And, share, piece.mask, span);
            let share = self.at(span).resize(share, place.ty.scalar(), false);
            let share = self.with_constant(Shl, share, piece.in_value.into(), span);
            whole = Some(whole.map_or(share, |lower| self.at(span).binary(Or, lower, share)));
        }
        let whole = whole.expect("a bit-field has a byte");
        if place.ty.is_signed() { self.extend_bits(whole, place.ty, field, span) } else { whole }
    }

    /// The number for which the low bits of `value` stand in a bit-field.
    pub(super) fn extend_bits(
        &mut self,
        value: Value,
        ty: &Type,
        field: BitField,
        span: Span,
    ) -> Value {
        let unused = ty.scalar().bits() - field.width;
        if !ty.is_signed() {
            return self.with_constant(And, value, ty.scalar().mask() >> unused, span);
        }
        let at_top = self.with_constant(Shl, value, unused.into(), span);
        self.with_constant(AShr, at_top, unused.into(), span)
    }

    pub(super) fn store_bits(&mut self, place: Place, field: BitField, value: Value) {
        let span = place.span;
        for piece in pieces(field) {
            let address = self.at(span).field(place.address, piece.offset.into());
            let share = self.with_constant(LShr, value, piece.in_value.into(), span);
            let share = self.at(span).resize(share, piece.ty, false);
            let share = self.with_constant(And, share, piece.mask, span);
            let mut unit = self.with_constant(Shl, share, piece.in_memory.into(), span);
            if piece.mask != piece.ty.mask() {
                let old = self.at(span).load(piece.ty, address, place.access());
                let others = self.with_constant(And, old, !(piece.mask << piece.in_memory), span);
                unit = self.at(span).binary(Or, others, unit);
            }
            self.at(span).store(address, unit, place.access());
        }
    }
}
