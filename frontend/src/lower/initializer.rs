//! A local's initialiser in, stores out. Afterwards every byte that it does not name is zero.

use super::function::Emitter;
use super::place::Place;
use crate::tree::{Initializer, LocalId, Part};
use crate::types::{Qualifiers, Type};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;
use usher_ir::{Access, Op, Type as Scalar, Value};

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
