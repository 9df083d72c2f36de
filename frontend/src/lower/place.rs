//! Objects: finding their addresses, and reading and writing them.
//!
//! The value of a struct or union is the address of its bytes.

use super::function::Emitter;
use crate::tree::{Expr, ExprKind, Span, TempId};
use crate::types::{BitField, Qualifiers, Type};
use usher_ir::{Access, CastOp, Condition, Op, Terminator, Type as Scalar, Use, Value};

#[derive(Clone, Copy)]
pub(super) struct Place<'t> {
    pub address: Value,
    pub bits: Option<BitField>,
    pub ty: &'t Type,
    pub span: Span,
}

impl Place<'_> {
    pub fn access(&self) -> Access {
        let atomic = self.ty.atomic_carrier().is_some();
        Access { volatile: self.ty.is(Qualifiers::VOLATILE), atomic, ..Access::PLAIN }
    }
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
        let temporary = self.temporary(ty, span);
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
        } else if let Some(size) = ty.as_record().and_then(|record| record.variable_size()) {
            let slot = self.slot(size);
            let at = self.function.slot_address(slot);
            let size = self.at(span).load(Scalar::I64, at, Access::PLAIN);
            self.check(size, Use::Size, span);
            self.at(span).push(
                Op::Copy { to: address, from: value, size, access: place.access() },
                Scalar::Void,
            );
            return address;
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
                let temporary = self.temporary(ty, span);
                self.at(span).store(temporary, carried, Access::PLAIN);
                temporary
            }
            scalar if scalar.is_float() => self.at(span).cast(CastOp::Bitcast, carried, scalar),
            _ => carried,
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
}
