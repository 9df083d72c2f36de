//! Objects: finding their addresses, and reading, writing and initialising them.
//!
//! The value of a struct or union is the address of its bytes.

use super::function::Emitter;
use crate::tree::{Expr, ExprKind, Initializer, LocalId, Part, Span, TempId};
use crate::types::{BitField, Qualifiers, Type};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;
use usher_ir::BinaryOp::{self, AShr, And, LShr, Or, Shl};
use usher_ir::{Access, CastOp, Condition, Op, Terminator, Type as Scalar, Use, Value};

#[derive(Clone, Copy)]
pub(super) struct Place<'t> {
    pub address: Value,
    bits: Option<BitField>,
    ty: &'t Type,
    span: Span,
}

impl Place<'_> {
    fn access(&self) -> Access {
        let atomic = self.ty.atomic_carrier().is_some();
        Access { volatile: self.ty.is(Qualifiers::VOLATILE), atomic, ..Access::PLAIN }
    }
}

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

/// The bytes of an aggregate that no part writes whole.
fn gaps(ty: &Type, parts: &[Part]) -> Vec<Range<u64>> {
    let (mut gaps, mut end) = (Vec::new(), 0);
    for part in parts.iter().filter(|part| part.bits.is_none()) {
        gaps.push(end..part.offset);
        let is_padded = part.value.ty.scalar() == Scalar::F80 && ty.is_aggregate();
        end = end.max(part.offset + if is_padded { Scalar::F80.bytes().into() } else { part.size });
    }
    gaps.push(end..ty.size().unwrap_or(0));
    gaps.retain(|gap| !gap.is_empty());
    gaps
}

impl Emitter<'_, '_> {
    /// The address of what an expression designates, or of a struct's value.
    pub(super) fn address(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Local(local) => {
                let slot = self.slot(*local);
                let address = self.function.slot_address(slot);
                match expr.ty.is_variable_length() {
                    true => self.at(expr.span).load(Scalar::PTR, address, Access::PLAIN),
                    false => address,
                }
            }
            ExprKind::Global(global) => {
                let symbol = self.shared.symbol(*global);
                self.function.symbol_address(symbol)
            }
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member { base, offset, .. } => {
                let base = self.address(base);
                self.at(expr.span).field(base, *offset as i64)
            }
            ExprKind::Compound(local, initializer) => self.initialize(*local, initializer),
            _ => self.value(expr),
        }
    }

    /// An object that is about to be read or written, which is a use of its address.
    pub(super) fn place<'t>(&mut self, expr: &'t Expr) -> Place<'t> {
        let address = self.address(expr);
        self.check(address, Use::Address, expr.span);
        let bits = if let ExprKind::Member { bits, .. } = expr.kind { bits } else { None };
        Place { address, bits, ty: &expr.ty, span: expr.span }
    }

    pub(super) fn load(&mut self, place: Place) -> Value {
        let Place { address, ty, span, .. } = place;
        if let Some(field) = place.bits {
            self.load_bits(place, field)
        } else if let Some(carrier) = ty.atomic_carrier() {
            let carried = self.at(span).load(carrier, address, place.access());
            self.unload(carried, ty, span)
        } else if ty.is_scalar() {
            self.at(span).load(ty.scalar(), address, place.access())
        } else if ty.is(Qualifiers::VOLATILE) {
            self.snapshot(address, ty, place.access(), span)
        } else {
            address
        }
    }

    /// A copy of an aggregate, which later stores cannot change.
    pub(super) fn snapshot(&mut self, from: Value, ty: &Type, access: Access, span: Span) -> Value {
        let temporary = self.temporary(ty);
        self.copy(temporary, from, ty.size().unwrap_or(0), access, span);
        temporary
    }

    /// Gives the value that the object then has.
    pub(super) fn store(&mut self, place: Place, value: Value) -> Value {
        let Place { address, ty, span, .. } = place;
        if let Some(field) = place.bits {
            self.store_bits(place, field, value);
            return self.extend_bits(value, ty, field, span);
        }
        if let Some(carrier) = ty.atomic_carrier() {
            let carried = self.carry(value, ty, carrier, span);
            self.at(span).store(address, carried, place.access());
        } else if ty.is_scalar() {
            self.at(span).store(address, value, place.access());
        } else {
            self.copy(address, value, ty.size().unwrap_or(0), place.access(), span);
            return address;
        }
        value
    }

    /// The value of an atomic object as the integer that carries it.
    fn carry(&mut self, value: Value, ty: &Type, carrier: Scalar, span: Span) -> Value {
        match ty.scalar() {
            Scalar::Void => self.at(span).load(carrier, value, Access::PLAIN),
            scalar if scalar.is_float() => self.at(span).cast(CastOp::Bitcast, value, carrier),
            _ => value,
        }
    }

    /// Undoes [`Emitter::carry`].
    fn unload(&mut self, carried: Value, ty: &Type, span: Span) -> Value {
        match ty.scalar() {
            Scalar::Void => {
                let temporary = self.temporary(ty);
                self.at(span).store(temporary, carried, Access::PLAIN);
                temporary
            }
            scalar if scalar.is_float() => self.at(span).cast(CastOp::Bitcast, carried, scalar),
            _ => carried,
        }
    }

    /// `value op bits`, unless that is `value` itself.
    fn with_constant(&mut self, op: BinaryOp, value: Value, bits: u128, span: Span) -> Value {
        let ty = self.function.ty(value);
        if bits & ty.mask() == if op == And { ty.mask() } else { 0 } {
            return value;
        }
        let constant = self.function.constant(ty, bits);
        self.at(span).binary(op, value, constant)
    }

    fn load_bits(&mut self, place: Place, field: BitField) -> Value {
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
    fn extend_bits(&mut self, value: Value, ty: &Type, field: BitField, span: Span) -> Value {
        let unused = ty.scalar().bits() - field.width;
        if !ty.is_signed() {
            return self.with_constant(And, value, ty.scalar().mask() >> unused, span);
        }
        let at_top = self.with_constant(Shl, value, unused.into(), span);
        self.with_constant(AShr, at_top, unused.into(), span)
    }

    fn store_bits(&mut self, place: Place, field: BitField, value: Value) {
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

    /// Gives the old value and the new.
    pub(super) fn update(&mut self, place: Place, old: TempId, new: &Expr) -> (Value, Value) {
        let Place { address, ty, span, .. } = place;
        let Some(carrier) = ty.atomic_carrier() else {
            let before = self.load(place);
            self.temps.insert(old, before);
            let after = self.value(new);
            return (before, self.store(place, after));
        };
        // C17 6.5.16.2, footnote 113. The retry is not the program's branch, so it is not a use.
        let (retry, done) = (self.new_block(), self.new_block());
        self.flow_into(retry, span);
        let expected = self.at(span).load(carrier, address, place.access());
        let before = self.unload(expected, ty, span);
        self.temps.insert(old, before);
        let after = self.value(new);
        let replacement = self.carry(after, ty, carrier, span);
        let seen =
            self.at(span).push(Op::CompareExchange { address, expected, replacement }, carrier);
        let condition = self.at(span).compare(Condition::Eq, seen, expected);
        self.continue_in(
            done,
            Terminator::Branch { condition, then: done, otherwise: retry },
            span,
        );
        (before, after)
    }

    /// Gives the local's address.
    pub(super) fn initialize(&mut self, id: LocalId, initializer: &Initializer) -> Value {
        let (local, slot) = (&self.unit.locals[id], self.slot(id));
        let (base, span) = (self.function.slot_address(slot), local.span);
        let mut gaps = gaps(&local.ty, &initializer.parts);
        // One fill is the cheapest, but it would define what the initialiser may read too early.
        if !initializer.mentions_itself && !gaps.is_empty() {
            gaps.splice(.., std::iter::once(0..local.ty.size().unwrap_or(0)));
        }
        for gap in gaps {
            let to = self.at(span).field(base, gap.start as i64);
            let byte = self.function.constant(Scalar::I8, 0);
            let size = self.function.constant(Scalar::I64, (gap.end - gap.start).into());
            self.at(span).push(Op::Fill { to, byte, size, access: Access::PLAIN }, Scalar::Void);
        }
        let volatile =
            if local.ty.is(Qualifiers::VOLATILE) { Qualifiers::VOLATILE } else { Qualifiers::NONE };
        let mut repeated = FxHashMap::default();
        for part in &initializer.parts {
            let value = match Rc::strong_count(&part.value) {
                1 => self.value(&part.value),
                _ => *repeated
                    .entry(Rc::as_ptr(&part.value))
                    .or_insert_with(|| self.value(&part.value)),
            };
            let address = self.at(span).field(base, part.offset as i64);
            let ty = part.value.ty.clone().qualified(volatile);
            let place = Place { address, bits: part.bits, ty: &ty, span };
            match part.bits {
                Some(field) => self.store_bits(place, field, value),
                None if ty.is_scalar() => drop(self.store(place, value)),
                None => self.copy(address, value, part.size, place.access(), span),
            }
        }
        base
    }
}
