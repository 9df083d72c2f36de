//! Structs and unions: members as declared go in, and offsets as gcc assigns them come out.

use super::{Qualifiers, Type};
use crate::tree::{LocalId, Unsupported};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell};
use std::ops::Range;
use usher_ir::Name;

pub struct Record {
    pub tag: Option<Name>,
    pub is_union: bool,
    pub layout: OnceCell<Layout>,
    /// `transparent_union`, which a later typedef may add.
    pub transparent: Cell<bool>,
    /// A member was in error, so a missing member is no news.
    pub damaged: Cell<bool>,
    /// Why its definition gave it no layout, though it is valid C.
    pub unsupported: OnceCell<Unsupported>,
}

pub struct Layout {
    /// Members of variable size count as empty.
    pub size: u64,
    /// If it has such members, the hidden local that got its real size.
    pub variable_size: Option<LocalId>,
    pub align: u32,
    /// Unnamed bit-fields are left out: they only move the others.
    pub members: Vec<Member>,
    /// The bits of the unnamed bit-fields, which the calling convention counts as integers.
    pub unnamed_bits: Vec<Range<u64>>,
    has_const_member: bool,
    /// For each name, the member that has it or the anonymous member that holds it.
    by_name: FxHashMap<Name, usize>,
}

/// A member before it is placed.
pub struct Field {
    pub name: Option<Name>,
    pub ty: Type,
    pub width: Option<u32>,
    pub aligned: Option<u32>,
    pub packed: bool,
}

#[derive(Clone)]
pub struct Member {
    /// `None` for an anonymous struct or union.
    pub name: Option<Name>,
    pub ty: Type,
    pub offset: u64,
    /// After a member of variable size, `offset` is 0 and this hidden local has the real one.
    pub variable_offset: Option<LocalId>,
    pub align: u32,
    pub bits: Option<BitField>,
}

/// `width` bits, from bit `shift` of the `bytes` bytes at the member's offset. Those bytes all
/// belong to the bit-field's own memory location (C17 3.14), or are padding.
#[derive(Clone, Copy)]
pub struct BitField {
    pub shift: u32,
    pub width: u32,
    pub bytes: u32,
}

impl Record {
    pub fn new(tag: Option<Name>, is_union: bool) -> Record {
        let (transparent, damaged) = (Cell::new(false), Cell::new(false));
        let (layout, unsupported) = Default::default();
        Record { tag, is_union, layout, transparent, damaged, unsupported }
    }

    pub fn keyword(&self) -> &'static str {
        if self.is_union { "union" } else { "struct" }
    }

    pub fn members(&self) -> &[Member] {
        self.layout.get().map_or(&[], |layout| &layout.members)
    }

    /// The position of the member called `name`, or of the anonymous member that holds it.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.layout.get()?.by_name.get(name).copied()
    }

    pub fn variable_size(&self) -> Option<LocalId> {
        self.layout.get()?.variable_size
    }

    /// Whether an assignment to the whole would change something that is `const`.
    pub fn has_const_member(&self) -> bool {
        self.layout.get().is_some_and(|layout| layout.has_const_member)
    }
}

impl Field {
    pub fn plain(name: &str, ty: Type) -> Field {
        Field { name: Some(name.into()), ty, width: None, aligned: None, packed: false }
    }

    /// The names that the field brings into its record.
    pub fn names(&self) -> Vec<Name> {
        match (&self.name, self.ty.as_record().and_then(|record| record.layout.get())) {
            (Some(name), _) => vec![name.clone()],
            (None, Some(layout)) => layout.by_name.keys().cloned().collect(),
            (None, None) => Vec::new(),
        }
    }

    /// What the field asks of its record's alignment. `pack` is the limit of `#pragma pack`.
    fn align(&self, pack: Option<u32>) -> u32 {
        let loses_own = self.packed && (self.width.is_none() || pack.is_none());
        let own = if loses_own { 1 } else { self.ty.align() };
        own.max(self.aligned.unwrap_or(1)).min(pack.unwrap_or(u32::MAX))
    }

    /// The first bit of the field, if the bits before `free` are taken.
    fn start(&self, free: u128, pack: Option<u32>) -> u128 {
        let bits = |bytes: u32| u128::from(bytes) * 8;
        let unit = bits(self.ty.align());
        match self.width {
            None => free.next_multiple_of(bits(self.align(pack))),
            Some(0) => free.next_multiple_of(unit.max(bits(self.aligned.unwrap_or(1)))),
            Some(width) => {
                let asked = self.aligned.map(|align| bits(align.min(pack.unwrap_or(u32::MAX))));
                let start = free.next_multiple_of(asked.unwrap_or(1));
                let units = (start % unit + u128::from(width)).div_ceil(unit);
                let straddles = units > u128::from(self.ty.scalar().bits()) / unit;
                if straddles && !self.packed && pack.is_none() {
                    start.next_multiple_of(unit)
                } else {
                    start
                }
            }
        }
    }
}

impl Layout {
    /// `None` if the record would be too large to address.
    pub fn new(
        fields: Vec<Field>,
        is_union: bool,
        align: u32,
        pack: Option<u32>,
    ) -> Option<Layout> {
        let (mut end, mut align) = (0u128, align);
        let mut starts = Vec::with_capacity(fields.len());
        for field in &fields {
            let start = field.start(if is_union { 0 } else { end }, pack);
            let whole = u128::from(field.ty.size().unwrap_or(0)) * 8;
            end = end.max(start + field.width.map_or(whole, u128::from));
            if field.name.is_some() || field.width.is_none() {
                align = align.max(field.align(pack));
            }
            starts.push(start);
        }
        let size = i64::try_from(end.div_ceil(8).next_multiple_of(align.into())).ok()? as u64;
        let (members, unnamed_bits, by_name, variable_size) = Default::default();
        let has_const_member = fields.iter().any(|Field { ty, .. }| {
            ty.is(Qualifiers::CONST)
                || ty.innermost().as_record().is_some_and(|inner| inner.has_const_member())
        });
        let mut layout =
            Layout { size, variable_size, align, members, unnamed_bits, has_const_member, by_name };
        let mut run = 0..0;
        for (index, (field, &start)) in fields.iter().zip(&starts).enumerate() {
            let in_run = |field: &Field| field.width.is_some_and(|width| width > 0);
            if in_run(field) && (index == 0 || !in_run(&fields[index - 1])) {
                let next = (index..fields.len()).find(|&next| !is_union && !in_run(&fields[next]));
                run = (start / 8) as u64..next.map_or(size, |next| (starts[next] / 8) as u64);
            }
            layout.add(field, start, &run, pack);
        }
        Some(layout)
    }

    fn add(&mut self, field: &Field, start: u128, run: &Range<u64>, pack: Option<u32>) {
        let (offset, bits) = match field.width {
            None => ((start / 8) as u64, None),
            Some(width) if field.name.is_none() => {
                return self.unnamed_bits.push(start as u64..(start + u128::from(width)) as u64);
            }
            Some(width) => {
                let bytes = access_unit(start, width, field.ty.scalar().bytes(), run);
                let shift = (start - u128::from(bytes.start) * 8) as u32;
                (bytes.start, Some(BitField { shift, width, bytes: bytes.count() as u32 }))
            }
        };
        let position = self.members.len();
        self.by_name.extend(field.names().into_iter().map(|name| (name, position)));
        let (name, ty) = (field.name.clone(), field.ty.clone());
        let align = field.align(pack);
        self.members.push(Member { name, ty, offset, variable_offset: None, align, bits });
    }
}

/// The bytes through which a bit-field is reached: the widest aligned unit inside its `run` of
/// bit-fields, so that neighbours share one, or else just the bytes that it touches.
fn access_unit(start: u128, width: u32, widest: u32, run: &Range<u64>) -> Range<u64> {
    let touched = (start / 8) as u64..(start + u128::from(width)).div_ceil(8) as u64;
    let sizes = [8, 4, 2].into_iter().filter(|&size| size <= u64::from(widest));
    sizes
        .map(|size| touched.start / size * size..(touched.start / size + 1) * size)
        .find(|unit| run.start <= unit.start && touched.end <= unit.end && unit.end <= run.end)
        .unwrap_or(touched)
}
