//! Scalar replacement of aggregates. A slot that is touched only at known offsets is cut into
//! pieces, each a new slot that is loaded and stored whole, and then promoted. The parts
//! that a variable index can reach stay in the old slot.

use super::location::{Location, Touch, for_each_usage, read_by, written_by};
use super::slots::promote_slots;
use super::{Shadows, bytes};
use index_vec::{IndexVec, index_vec};
use std::cmp::Reverse;
use std::ops::Range;
use usher_ir::{Access, Builder, Function, Op, Slot, SlotData, Type, UnaryOp, Value};

/// The longest copy or fill that is made into loads and stores.
const BLOCK_LIMIT: u64 = 160;
/// How far a shape is passed along a chain of copies.
const ROUNDS: usize = 4;
/// The most pieces of one slot.
const PIECE_LIMIT: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    start: u64,
    ty: Type,
}

impl Piece {
    fn range(self) -> Range<u64> {
        self.start..self.start + u64::from(self.ty.bytes())
    }
}

fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start < b.end && b.start < a.end
}

/// How one slot is touched.
#[derive(Clone, Default)]
struct Shape {
    /// Every load and store at a known offset.
    scalars: Vec<Piece>,
    /// The bytes that stay in memory.
    pinned: Vec<Range<u64>>,
}

impl Shape {
    fn is_free(&self, range: &Range<u64>) -> bool {
        !self.pinned.iter().any(|pinned| overlap(pinned, range))
    }

    /// Pieces that do not overlap and cover every free scalar, the widest types first.
    fn pieces(&mut self) -> Vec<Piece> {
        self.scalars.sort_unstable_by_key(|piece| (Reverse(piece.ty.bytes()), *piece));
        self.scalars.dedup();
        if self.scalars.len() > 4 * PIECE_LIMIT {
            return Vec::new();
        }
        while let Some(index) = self.scalars.iter().position(|piece| !self.is_free(&piece.range()))
        {
            self.pinned.push(self.scalars.remove(index).range());
        }
        let mut pieces = Vec::new();
        for &scalar in &self.scalars {
            cover(&mut pieces, scalar.range(), &[scalar]);
        }
        if pieces.len() > PIECE_LIMIT { Vec::new() } else { pieces }
    }
}

/// Adds pieces until all of `range` is covered: those of `wanted` that fit, and then integers.
fn cover(pieces: &mut Vec<Piece>, range: Range<u64>, wanted: &[Piece]) {
    let integers = [Type::I64, Type::I32, Type::I16, Type::I8].into_iter().flat_map(|ty| {
        let starts = range.clone().step_by(ty.bytes() as usize);
        starts.map(move |start| Piece { start, ty })
    });
    for piece in wanted.iter().copied().chain(integers) {
        let own = piece.range();
        let fits = range.start <= own.start && own.end <= range.end;
        if fits && !pieces.iter().any(|other| overlap(&other.range(), &own)) {
            pieces.push(piece);
        }
    }
}

pub fn split_aggregates(function: &mut Function, shadows: Shadows) {
    // An expanded copy gives a shape to the slot on its other side.
    for round in 0..ROUNDS {
        let mut shapes = shapes(function, Some(shadows));
        if round == 0 && shapes.iter().all(Option::is_none) {
            return promote_slots(function, false);
        }
        if !expand_blocks(function, &mut shapes) {
            break;
        }
    }
    let mut cuts: IndexVec<Slot, Option<Cut>> = IndexVec::new();
    for shape in shapes(function, None) {
        cuts.push(shape.and_then(|shape| Cut::new(function, shape)));
    }
    rewrite(function, |builder, inst| rewrite_access(builder, inst, &cuts));
    promote_slots(function, false);
}

/// The slot that `touch` is in, and the offset if it is known.
fn locate(function: &Function, touch: Touch) -> Option<(Slot, Location, Option<u64>)> {
    let location = touch.location(function);
    let Op::Slot(slot) = *function.op(location.root) else { return None };
    let is_exact = location.exact.base == location.root;
    Some((slot, location, u64::try_from(location.exact.start).ok().filter(|_| is_exact)))
}

fn scalar_type(function: &Function, inst: Value) -> Option<Type> {
    match *function.op(inst) {
        Op::Load { .. } => Some(function.ty(inst)),
        Op::Store { value, .. } => Some(function.ty(value)),
        _ => None,
    }
}

/// The size of a copy or a fill that can be made into loads and stores.
fn expandable_size(function: &Function, inst: Value) -> Option<u64> {
    let size = match *function.op(inst) {
        Op::Copy { size, access: Access::PLAIN, .. } => size,
        Op::Fill { size, byte, access: Access::PLAIN, .. } => {
            function.as_constant(byte).map(|_| size)?
        }
        _ => return None,
    };
    function.as_constant(size).map(|size| size as u64).filter(|&size| size <= BLOCK_LIMIT)
}

/// `None` for a slot that is better left whole. Unless copies are still to be `expanded`, under
/// that setting, they pin their bytes.
fn shapes(function: &Function, expanded: Option<Shadows>) -> IndexVec<Slot, Option<Shape>> {
    let mut shapes: IndexVec<Slot, _> = index_vec![Some(Shape::default()); function.slots.len()];
    if shapes.is_empty() {
        return shapes;
    }
    for_each_usage(function, |object, usage| {
        if let (&Op::Slot(slot), true) = (object, usage.escapes) {
            shapes[slot] = None;
        }
    });
    let mut is_copied: IndexVec<Slot, bool> = index_vec![false; shapes.len()];
    for inst in function.placed() {
        for touch in [read_by(function, inst), written_by(function, inst)].into_iter().flatten() {
            let Some((slot, Location { bounds, root, .. }, offset)) = locate(function, touch)
            else {
                continue;
            };
            let is_inside = bounds.base == root
                && bounds.start >= 0
                && bounds.end as u64 <= function.slots[slot].size;
            match (&mut shapes[slot], offset, scalar_type(function, inst)) {
                (None, ..) => {}
                _ if !is_inside || touch.access != Access::PLAIN => shapes[slot] = None,
                (Some(shape), Some(start), Some(ty)) => shape.scalars.push(Piece { start, ty }),
                (_, Some(_), _) if expanded.and(expandable_size(function, inst)).is_some() => {
                    is_copied[slot] = true
                }
                (Some(shape), ..) => shape.pinned.push(bounds.start as u64..bounds.end as u64),
            }
        }
    }
    for (slot, entry) in shapes.iter_mut_enumerated() {
        entry.take_if(|shape| {
            shape.pinned.sort_unstable_by_key(|range| (range.start, range.end));
            shape.pinned.dedup();
            // A copy moves undefined padding cheaply, where a load takes the slow path.
            let only_passes =
                is_copied[slot] && shape.scalars.is_empty() && shape.pinned.is_empty();
            let limit = if expanded == Some(Shadows::Ignored) { 64 } else { 0 };
            !(only_passes && function.slots[slot].size <= limit) && shape.pieces().is_empty()
        });
    }
    shapes
}

/// Rebuilds every block. `replace` says whether it has emitted what stands for the instruction.
fn rewrite(function: &mut Function, mut replace: impl FnMut(&mut Builder, Value) -> bool) -> bool {
    let mut changed = false;
    for block in function.blocks.indices() {
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let loc = function.insts[inst].loc;
            if replace(&mut Builder::new(function, block, loc), inst) {
                changed = true;
            } else {
                function.blocks[block].insts.push(inst);
            }
        }
    }
    changed
}

/// Makes loads and stores of the copies and fills that touch a slot with a shape.
fn expand_blocks(function: &mut Function, shapes: &mut IndexVec<Slot, Option<Shape>>) -> bool {
    rewrite(function, |builder, inst| {
        let function = &*builder.function;
        let Some(size) = expandable_size(function, inst) else { return false };
        let sides = [read_by(function, inst), written_by(function, inst)].into_iter().flatten();
        let sides: Vec<(Slot, u64)> = sides
            .filter_map(|touch| locate(function, touch))
            .filter_map(|(slot, _, offset)| {
                Some((slot, offset?)).filter(|_| shapes[slot].is_some())
            })
            .collect();
        let mut wanted = Vec::new();
        for &(slot, offset) in &sides {
            let scalars = shapes[slot].iter().flat_map(|shape| &shape.scalars);
            wanted.extend(scalars.filter_map(|piece| {
                Some(Piece { start: piece.start.checked_sub(offset)?, ty: piece.ty })
            }));
        }
        if sides.is_empty() {
            return false;
        }
        let mut pieces = Vec::new();
        cover(&mut pieces, 0..size, &wanted);
        pieces.sort_unstable();
        for &(slot, offset) in &sides {
            let moved = pieces.iter().map(|piece| Piece { start: piece.start + offset, ..*piece });
            if let Some(shape) = shapes[slot].as_mut().filter(|s| s.scalars.len() < PIECE_LIMIT) {
                shape.scalars.extend(moved);
            }
        }
        expand(builder, inst, &pieces);
        true
    })
}

/// Every load comes before every store, since the ranges of a copy may overlap.
fn expand(builder: &mut Builder, inst: Value, pieces: &[Piece]) {
    let op = builder.function.op(inst).clone();
    let fetch = |piece: &Piece| match op {
        Op::Copy { from, .. } => {
            let address = builder.field(from, piece.start as i64);
            builder.load(piece.ty, address, Access::PLAIN)
        }
        Op::Fill { byte, .. } => {
            let byte = builder.function.as_constant(byte).expect("only such a fill is expanded");
            bytes::repeat(builder, byte, piece.ty)
        }
        _ => unreachable!("only a copy or a fill is expanded"),
    };
    let values: Vec<Value> = pieces.iter().map(fetch).collect();
    let (Op::Copy { to, .. } | Op::Fill { to, .. }) = op else { return };
    for (piece, value) in pieces.iter().zip(values) {
        let address = builder.field(to, piece.start as i64);
        builder.store(address, value, Access::PLAIN);
    }
}

/// The new slots of an old one.
struct Cut {
    pieces: Vec<(Piece, Slot)>,
    keeps_rest: bool,
}

impl Cut {
    fn new(function: &mut Function, mut shape: Shape) -> Option<Cut> {
        let with_slot = |piece: Piece| {
            let size = piece.ty.bytes().next_power_of_two();
            (
                piece,
                function.slots.push(SlotData { size: size.into(), align: size, variable: None }),
            )
        };
        let pieces: Vec<_> = shape.pieces().into_iter().map(with_slot).collect();
        (!pieces.is_empty()).then_some(Cut { pieces, keeps_rest: !shape.pinned.is_empty() })
    }
}

fn rewrite_access(builder: &mut Builder, inst: Value, cuts: &IndexVec<Slot, Option<Cut>>) -> bool {
    let function = &*builder.function;
    if let Op::Undefine(slot) = *function.op(inst) {
        let Some(cut) = &cuts[slot] else { return false };
        for &(_, slot) in &cut.pieces {
            builder.push(Op::Undefine(slot), Type::Void);
        }
        return !cut.keeps_rest;
    }
    let Some(ty) = scalar_type(function, inst) else { return false };
    let touch = read_by(function, inst).or_else(|| written_by(function, inst));
    let Some((slot, _, Some(start))) = touch.and_then(|touch| locate(function, touch)) else {
        return false;
    };
    let range = Piece { start, ty }.range();
    let pieces = cuts[slot].iter().flat_map(|cut| &cut.pieces);
    let touched: Vec<_> = pieces.filter(|(piece, _)| overlap(&piece.range(), &range)).collect();
    if touched.is_empty() {
        return false;
    }
    let stored = if let Op::Store { value, .. } = *function.op(inst) { Some(value) } else { None };
    let mut loaded = builder.constant(ty, 0);
    for &(piece, slot) in touched {
        let address = builder.function.slot_address(slot);
        let old = builder.load(piece.ty, address, Access::PLAIN);
        let distance = start as i64 - piece.start as i64;
        if let Some(stored) = stored {
            let new = bytes::insert(builder, old, distance, stored);
            builder.store(address, new, Access::PLAIN);
        } else {
            loaded = bytes::insert(builder, loaded, -distance, old);
        }
    }
    if stored.is_none() {
        builder.function.insts[inst].op = Op::Unary(UnaryOp::Copy, loaded);
    }
    stored.is_some()
}
