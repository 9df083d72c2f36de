//! Loads, stores and block operations on a path.
//!
//! An element with an index that is not known is an object of its own, so that `a[i]` gives what
//! was stored to `a[i]`. To the array, such a store is a weak update.

use super::memory::{Cell, Content};
use super::taint::blurred;
use super::terms::{EVERYWHERE, Shape, Term, Val, ZERO, fits};
use super::trail::{Moment, What};
use super::{Explorer, Flow, Stop};
use std::ops::Range;
use usher_ir::{BinaryOp, CastOp, Data, Linkage, Type, Value};

/// An access to a constant address below this is one through a null pointer.
const NULL_PAGE: u64 = 1 << 16;
/// A larger copy of a global's initial value gives unknown bytes.
const LONGEST_CONSTANT: u64 = 512;

impl<'a> Explorer<'a> {
    /// The address that an instruction `acts` on. The path ends if that is null.
    pub(super) fn reach(&mut self, address: Value, acts: &str) -> Flow<Val> {
        let at = self.value(address);
        if let Some(number) = at.as_number() {
            return if number < NULL_PAGE {
                Err(Stop)
            } else {
                Ok(self.terms.fresh(Shape::Input, Type::PTR))
            };
        }
        let root = Val { term: self.terms.root(at), offset: 0 };
        self.check_use(at, acts, false);
        self.check_index(at);
        let is_named = matches!(self.terms[root.term].shape, Shape::Local | Shape::Global(_));
        let is_valid = is_named || self.state.facts.assume_truth(&mut self.terms, root, true);
        if is_valid { Ok(at) } else { Err(Stop) }
    }

    /// Whether the path made the object, and so knows all that points to it.
    pub(super) fn is_own(&self, term: Term) -> bool {
        matches!(self.terms[term].shape, Shape::Local | Shape::Fresh)
    }

    pub(super) fn begin_object(&mut self, address: Val, size: Option<u64>, is_zeroed: bool) {
        let content =
            if is_zeroed { Content::Zero } else { Content::Undefined(self.log(What::Declares)) };
        let object = self.state.memory.get_mut(address.term);
        object.cells.clear();
        object.declared = content.undefined();
        object.write(address.bytes(size.unwrap_or(u64::MAX)), content, 0);
    }

    /// With `is_indexed`, the program takes the object for an array.
    pub(super) fn load(&mut self, at: Val, ty: Type, is_indexed: bool) -> Val {
        let bytes = at.bytes(ty.bytes().into());
        let cells = self.state.memory.cells(at.term, &bytes);
        let covers = |cell: &Cell| cell.bytes.start <= bytes.start && bytes.end <= cell.bytes.end;
        let content = match cells {
            [] => self.untouched(at, ty),
            [cell] if covers(cell) => match cell.content {
                Content::Value(_) if cell.bytes != bytes => {
                    return self.extract(cell.clone(), &bytes, ty);
                }
                Content::Stale(_) if cell.bytes != bytes => Content::Unknown,
                content => content,
            },
            _ => {
                let contents = cells.iter().map(|cell| blurred(&self.terms, cell.content));
                let taint = contents.into_iter().find_map(Content::taint);
                return self.terms.fresh_with(Shape::Loaded, ty, |data| data.taint = taint);
            }
        };
        let value = match content {
            Content::Value(value) => return self.retyped(value, ty),
            Content::Zero => return Val::number(0),
            Content::Undefined(since) => {
                // How much of an array is set, and how much of it is read, are seldom unrelated.
                let mut cells = self.state.memory.cells(at.term, &EVERYWHERE).iter();
                let is_doubtful = is_indexed
                    && (self.state.left_loop > since
                        || self.state.stayed_in_loop > since && cells.any(|it| it.written > 0));
                return self.terms.undefined(ty, since, is_doubtful);
            }
            Content::Stale(before) => {
                let is_alike = before.term == ZERO || self.terms[before.term].ty == ty;
                let (before, taint) = (is_alike.then_some(before), self.terms[before.term].taint);
                self.terms
                    .fresh_with(Shape::Loaded, ty, |it| (it.before, it.taint) = (before, taint))
            }
            _ => self.terms.fresh_with(Shape::Loaded, ty, |data| data.taint = content.taint()),
        };
        self.state.memory.get_mut(at.term).write(bytes, Content::Value(value), 0);
        value
    }

    /// A volatile or atomic load, which need not give what the last one gave.
    pub(super) fn load_shared(&mut self, at: Val, ty: Type) -> Val {
        let known = self.load(at, ty, false);
        if self.resource(self.terms.root(known)).is_some() {
            return known;
        }
        self.terms.fresh_with(Shape::Loaded, ty, |data| data.before = Some(known))
    }

    /// The same bits as another type of the same size.
    fn retyped(&mut self, value: Val, ty: Type) -> Val {
        match self.terms[value.term].ty {
            stored if value.term == ZERO || stored == ty => self.narrowed(value),
            stored => self.terms.cast(CastOp::Bitcast, stored, ty, value),
        }
    }

    fn extract(&mut self, cell: Cell, bytes: &Range<i64>, ty: Type) -> Val {
        let whole = Type::int_of_bytes(cell.size()).filter(|&whole| fits(whole));
        match (cell.part(bytes.clone()).and_then(|part| part.value()), cell.value(), whole) {
            (Some(number), ..) => number,
            (_, Some(value), Some(whole)) => {
                let value = self.retyped(value, whole);
                let shift = Val::number(8 * (bytes.start - cell.bytes.start) as u64);
                let shifted = self.terms.binary(BinaryOp::LShr, whole, value, shift);
                let part = self.terms.cast(CastOp::Trunc, whole, ty.as_int(), shifted);
                self.retyped(part, ty)
            }
            _ => self.terms.fresh(Shape::Loaded, ty),
        }
    }

    /// What bytes hold that the path has not touched under this name.
    fn untouched(&mut self, at: Val, ty: Type) -> Content {
        let data = self.terms[at.term].clone();
        if let Shape::Global(symbol) = data.shape
            && let Some(global) = self.program.data(symbol)
            && let Some(value) = self.initial_value(global, at.offset, ty.bytes().into())
        {
            // Only a library's users could change this one.
            let is_exported = self.program.module.symbols[symbol].linkage != Linkage::Internal;
            if self.state.initial.contains(symbol.index()) {
                return Content::Value(value);
            } else if is_exported && !self.program.usage[symbol].is_written {
                return Content::Stale(value);
            }
        }
        if data.root != at.term {
            let cells = self.state.memory.cells(data.root, &data.span).to_vec();
            if let [
                Cell {
                    content: content @ (Content::Undefined(_) | Content::Zero), written: 0, ..
                },
            ] = cells[..]
                && self.is_own(data.root)
                && !self.has_elements(data.root)
            {
                return content;
            }
            if ty == Type::PTR || ty == Type::I32 {
                self.lose_sight_in(data.root, &data.span);
            }
            if let Some(since) =
                cells.iter().find_map(|it| blurred(&self.terms, it.content).taint())
            {
                return Content::Untrusted(since);
            }
        }
        data.taint.map_or(Content::Unknown, Content::Untrusted)
    }

    fn elements(&self, root: Term) -> impl Iterator<Item = Term> {
        let terms = self.state.memory.objects().map(|it| it.0);
        terms.filter(move |&term| term != root && self.terms[term].root == root)
    }

    fn has_elements(&self, root: Term) -> bool {
        self.elements(root).next().is_some()
    }

    /// A load by an unknown index may have made another pointer to anything that the array holds.
    fn lose_sight_in(&mut self, root: Term, span: &Range<i64>) {
        let mut held: Vec<Val> =
            self.state.memory.cells(root, span).iter().filter_map(Cell::value).collect();
        let elements = self.elements(root).filter_map(|term| self.state.memory.get(term));
        held.extend(elements.flat_map(|object| object.values()));
        self.lose_sight_of(&held);
    }

    fn initial_value(&mut self, global: &Data, offset: u64, size: u64) -> Option<Val> {
        let end = offset.checked_add(size).filter(|&end| end <= global.size && size <= 8)?;
        self.steps += global.relocations.len() / 64;
        match global.relocations.iter().find(|it| it.offset < end && offset < it.offset + 8) {
            Some(pointer) if (pointer.offset, size) == (offset, 8) => {
                let target = Shape::Global(self.program.module.resolve(pointer.target));
                Some(self.terms.plain(target, Type::PTR).plus(pointer.addend as u64, Type::PTR))
            }
            Some(_) => None,
            None => {
                let byte = |at: u64| u64::from(global.bytes.get(at as usize).copied().unwrap_or(0));
                Some(Val::number((offset..end).rev().fold(0, |bits, at| bits << 8 | byte(at))))
            }
        }
    }

    /// The global that the address is in, if all of it is as it began.
    fn constant(&self, at: Val) -> Option<&'a Data> {
        let Shape::Global(symbol) = self.terms[at.term].shape else { return None };
        let is_initial = self.state.initial.contains(symbol.index());
        self.program.data(symbol).filter(|_| is_initial && self.state.memory.get(at.term).is_none())
    }

    /// The bytes of a constant string, without its terminator.
    pub(super) fn constant_string(&self, at: Val) -> Option<&'a [u8]> {
        let global = self.constant(at).filter(|global| global.relocations.is_empty())?;
        global.bytes.get(at.offset as usize..)?.split(|&byte| byte == 0).next()
    }

    pub(super) fn store(&mut self, at: Val, ty: Type, value: Val) {
        let data = &self.terms[value.term];
        if self.resource(data.root).is_some() || data.undefined.is_some() || data.taint.is_some() {
            self.log(What::Stores(value));
        }
        if self.terms.root(at) != at.term {
            self.check_counted(value);
        }
        self.write(at, ty.bytes().into(), Content::Value(value));
    }

    /// Sets exactly these bytes.
    pub(super) fn write(&mut self, at: Val, size: u64, content: Content) {
        let (root, bytes) = (self.terms.root(at), at.bytes(size));
        let span = if root == at.term { bytes.clone() } else { self.terms[at.term].span.clone() };
        let overlaps = |&term: &Term| {
            let other = &self.terms[term].span;
            term != at.term && other.start < span.end && span.start < other.end
        };
        for element in self.elements(root).filter(overlaps).collect::<Vec<_>>() {
            self.drop_object(element);
        }
        if root != at.term {
            // Of an array of structs, one untrusted member does not make the others so.
            let is_whole =
                matches!(self.terms[at.term].shape, Shape::Element(.., stride) if stride <= size);
            self.weaken(root, span, blurred(&self.terms, content).taint().filter(|_| is_whole));
        }
        self.state.memory.get_mut(at.term).write(bytes, content, self.state.length);
        let is_exposed =
            !self.is_own(root) || self.state.memory.get(root).is_some_and(|it| it.is_exposed);
        match content {
            Content::Value(value) if root != at.term => self.lose_sight_of(&[value]),
            Content::Value(value) if is_exposed => self.expose(&[value]),
            _ => {}
        }
    }

    /// Any of these bytes may have been written.
    fn weaken(&mut self, term: Term, bytes: Range<i64>, taint: Option<Moment>) {
        let old = self.state.memory.cells(term, &bytes).to_vec();
        let kept = old.iter().find_map(|cell| blurred(&self.terms, cell.content).taint());
        let inherited = self.terms[term].taint.filter(|_| old.is_empty());
        let content = taint.or(kept).or(inherited).map_or(Content::Unknown, Content::Untrusted);
        let object = self.state.memory.get_mut(term);
        object.write(bytes.clone(), content, self.state.length);
        // The members beside a buffer are not what untrusted text is written to.
        let is_member = |cell: &&Cell| {
            (2..=8).contains(&cell.size())
                && !matches!(cell.content, Content::Zero | Content::Undefined(_))
                && blurred(&self.terms, cell.content) == Content::Unknown
        };
        for cell in old.iter().filter(is_member).filter(|_| content != Content::Unknown) {
            let part = cell.bytes.start.max(bytes.start)..cell.bytes.end.min(bytes.end);
            object.write(part, Content::Unknown, self.state.length);
        }
        self.lose_sight_of(&old.iter().filter_map(Cell::value).collect::<Vec<_>>());
    }

    /// Sets up to `size` bytes to something that is not known. With no size that is taken to be a
    /// string or an array, which ends before the next pointer.
    pub(super) fn blur(&mut self, at: Val, size: Option<u64>, taint: Option<Moment>) {
        if at.term == ZERO {
            return;
        }
        let rest = at.bytes(size.unwrap_or(u64::MAX));
        let cells = self.state.memory.cells(at.term, &rest);
        let is_pointer = |cell: &&Cell| {
            cell.bytes.start > rest.start
                && cell.value().is_some_and(|it| self.is_own(self.terms.root(it)))
        };
        let starts_with_value =
            cells.first().is_some_and(|it| it.value().is_some() && it.size() > 1);
        let next = cells.iter().find(is_pointer).filter(|_| size.is_none() && !starts_with_value);
        let bytes = rest.start..next.map_or(rest.end, |cell| cell.bytes.start);
        let lost: Vec<Val> =
            self.state.memory.cells(at.term, &bytes).iter().filter_map(Cell::value).collect();
        self.lose_sight_of(&lost);
        self.write(
            at,
            bytes.end.abs_diff(bytes.start),
            taint.map_or(Content::Unknown, Content::Untrusted),
        );
    }

    pub(super) fn fill(&mut self, to: Val, size: Option<u64>, content: Content) {
        match size {
            Some(size) => self.write(to, size, content),
            None => self.blur(to, None, None),
        }
    }

    pub(super) fn copy(&mut self, to: Val, from: Val, size: Option<u64>) {
        let is_exact = |at: Val| self.terms.root(at) == at.term;
        let Some(size) = size.filter(|_| is_exact(from) && is_exact(to)) else {
            let taint = self.taint_at(from).map(|since| self.log(What::Carries(since)));
            let root = self.terms.root(from);
            let span =
                if root == from.term { from.bytes(size.unwrap_or(u64::MAX)) } else { EVERYWHERE };
            self.lose_sight_in(root, &span);
            return self.blur(to, size, taint);
        };
        let bytes = from.bytes(size);
        let known = self.state.memory.cells(from.term, &bytes).iter();
        let mut cells: Vec<Cell> = known.filter_map(|cell| cell.part(bytes.clone())).collect();
        if let Some(global) = self.constant(from).filter(|_| size <= LONGEST_CONSTANT) {
            for start in bytes.clone().step_by(8) {
                let bytes = start..bytes.end.min(start + 8);
                let value = self.initial_value(global, start as u64, bytes.end.abs_diff(start));
                cells.extend(value.map(|it| Cell {
                    bytes,
                    content: Content::Value(it),
                    written: 0,
                }));
            }
        }
        self.steps += cells.len();
        let rest = self.terms[from.term].taint.map_or(Content::Unknown, Content::Untrusted);
        self.write(to, size, rest);
        for cell in cells {
            self.write(
                to.plus((cell.bytes.start - bytes.start) as u64, Type::PTR),
                cell.size(),
                cell.content,
            );
        }
    }
}
