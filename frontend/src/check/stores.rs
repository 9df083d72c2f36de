//! The subobjects of what an initialiser fills, and the stores made to them so far. A later store
//! overrides the earlier ones that it covers (C17 6.7.9p19).

use crate::tree::{Expr, Part, Span};
use crate::types::{BitField, Length, Type};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// The object being initialised, or a part of it.
#[derive(Clone)]
pub(super) struct Object {
    pub ty: Type,
    pub offset: u64,
    pub bits: Option<BitField>,
}

impl Object {
    fn bit_range(&self, size: u64) -> Range<u128> {
        let start = u128::from(self.offset) * 8 + self.bits.map_or(0, |b| u128::from(b.shift));
        start..start + self.bits.map_or(u128::from(size) * 8, |bits| bits.width.into())
    }

    /// All of its bits. An array with no length yet runs on to the end of everything.
    pub fn extent(&self) -> Range<u128> {
        self.bit_range(self.ty.size().unwrap_or(u64::MAX))
    }
}

/// An aggregate, and the element or member that comes next in it.
pub(super) struct Cursor {
    pub object: Object,
    pub position: u64,
}

impl Cursor {
    pub fn current(&self) -> Option<Object> {
        let Object { ty, offset, .. } = &self.object;
        if let Some(array) = ty.as_array() {
            let in_bounds = !matches!(array.length, Length::Fixed(end) if self.position >= end);
            let offset = offset.checked_add(array.element.size()?.checked_mul(self.position)?)?;
            return in_bounds.then(|| Object { ty: array.element.clone(), offset, bits: None });
        }
        let member = ty.as_record()?.members().get(self.position as usize)?;
        Some(Object { ty: member.ty.clone(), offset: offset + member.offset, bits: member.bits })
    }

    pub fn advance(&mut self) {
        let is_union = self.object.ty.as_record().is_some_and(|record| record.is_union);
        self.position = if is_union { u64::MAX } else { self.position + 1 };
    }
}

/// `[first ... last]`: what the last element gets goes to the `earlier` ones too.
pub(super) struct Repeat {
    pub earlier: u64,
    pub stride: u64,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Stores {
    /// By first bit, and then the longest first.
    parts: BTreeMap<(u128, Reverse<u128>), Part>,
    /// For each union, by its offset and identity, the member that was last initialised.
    active: FxHashMap<(u64, *const ()), u64>,
    /// The end of the last bit that any store has covered.
    high_water: u128,
}

impl Stores {
    pub fn into_parts(self) -> Vec<Part> {
        self.parts.into_values().collect()
    }

    pub fn inside(
        &self,
        bits: &Range<u128>,
    ) -> impl Iterator<Item = (&(u128, Reverse<u128>), &Part)> {
        let (first, end) = ((bits.start, Reverse(bits.end)), bits.end);
        let from_first = self.parts.range(first..);
        from_first.take_while(move |((start, _), _)| *start < end)
    }

    pub fn clear(&mut self, bits: &Range<u128>) {
        if bits.start < self.high_water {
            let overridden: Vec<_> = self.inside(bits).map(|(key, _)| *key).collect();
            overridden.iter().for_each(|key| drop(self.parts.remove(key)));
        }
    }

    fn insert(&mut self, bits: Range<u128>, part: Part) {
        self.clear(&bits);
        self.high_water = self.high_water.max(bits.end);
        self.parts.insert((bits.start, Reverse(bits.end)), part);
    }

    pub fn store(&mut self, object: &Object, size: u64, value: Expr) {
        let part = Part { offset: object.offset, bits: object.bits, size, value: Rc::new(value) };
        self.insert(object.bit_range(size), part);
    }

    /// The next subobject. Turning to another member of a union discards the one before.
    pub fn enter(&mut self, cursor: &Cursor) -> Option<Object> {
        let current = cursor.current()?;
        if let Some(union) = cursor.object.ty.as_record().filter(|record| record.is_union) {
            let key = (cursor.object.offset, Rc::as_ptr(union).cast());
            if self.active.insert(key, cursor.position).is_some_and(|old| old != cursor.position) {
                self.clear(&cursor.object.extent());
            }
        }
        Some(current)
    }

    /// Gives `object`'s stores to the same subobject of the earlier elements of each range.
    pub fn repeat(&mut self, object: &Object, repeats: &[Repeat]) {
        let mut distances = vec![0];
        for Repeat { earlier, stride, .. } in repeats {
            let steps = (0..=*earlier).rev().map(|step| step * stride);
            distances =
                distances.iter().flat_map(|far| steps.clone().map(move |s| far + s)).collect();
        }
        let extent = object.extent();
        let parts: Vec<_> = self.inside(&extent).map(|(key, part)| (*key, part.clone())).collect();
        for distance in distances.into_iter().filter(|&distance| distance > 0) {
            let back = u128::from(distance) * 8;
            self.clear(&(extent.start - back..extent.end - back));
            for ((start, Reverse(end)), part) in &parts {
                let moved = Part { offset: part.offset - distance, ..part.clone() };
                self.parts.insert((start - back, Reverse(end - back)), moved);
            }
        }
    }
}
