//! What a path knows of memory: for each object, what some runs of its bytes hold.
//!
//! An object is named by the term of its address. Paths that fork share all that neither changes.

use super::terms::{Term, Val};
use super::trail::Moment;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// One scalar, which fills the cell.
    Value(Val),
    /// The same, before a call that may have changed it.
    Stale(Val),
    Unknown,
    Zero,
    Undefined(Moment),
    Untrusted(Moment),
}

impl Content {
    pub fn undefined(self) -> Option<Moment> {
        if let Content::Undefined(since) = self { Some(since) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub bytes: Range<i64>,
    pub content: Content,
    /// The length of the path when the program wrote it; 0 if it was only read.
    pub written: u32,
}

#[derive(Clone, Default)]
pub struct Object {
    /// Sorted and disjoint. Bytes in no cell are as they were when the path began.
    pub cells: Vec<Cell>,
    /// Code that the path does not follow may have its address.
    pub is_exposed: bool,
    /// When the path made it, if it was undefined then.
    pub declared: Option<Moment>,
}

/// Sorted by term.
#[derive(Clone, Default)]
pub struct Memory(Rc<Vec<(Term, Rc<Object>)>>);

impl Memory {
    fn position(&self, term: Term) -> Result<usize, usize> {
        self.0.binary_search_by_key(&term, |entry| entry.0)
    }

    pub fn get(&self, term: Term) -> Option<&Object> {
        self.position(term).ok().map(|index| &*self.0[index].1)
    }

    pub fn get_mut(&mut self, term: Term) -> &mut Object {
        let position = self.position(term);
        let objects = Rc::make_mut(&mut self.0);
        let index = position.unwrap_or_else(|index| {
            objects.insert(index, (term, Rc::default()));
            index
        });
        Rc::make_mut(&mut objects[index].1)
    }

    pub fn remove(&mut self, term: Term) {
        if let Ok(index) = self.position(term) {
            Rc::make_mut(&mut self.0).remove(index);
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = (Term, &Object)> {
        self.0.iter().map(|(term, object)| (*term, &**object))
    }

    pub fn cells(&self, term: Term, bytes: &Range<i64>) -> &[Cell] {
        self.get(term).map_or(&[], |object| &object.cells[object.overlapping(bytes)])
    }
}

impl Object {
    fn overlapping(&self, bytes: &Range<i64>) -> Range<usize> {
        let first = self.cells.partition_point(|cell| cell.bytes.end <= bytes.start);
        first..first + self.cells[first..].partition_point(|cell| cell.bytes.start < bytes.end)
    }

    pub fn write(&mut self, bytes: Range<i64>, content: Content, written: u32) {
        if bytes.is_empty() {
            return;
        }
        let replaced = self.overlapping(&bytes);
        let old = &self.cells[replaced.clone()];
        let before = old.first().and_then(|cell| cell.part(i64::MIN..bytes.start));
        let after = old.last().and_then(|cell| cell.part(bytes.end..i64::MAX));
        let new = Cell { bytes, content, written };
        self.cells.splice(replaced, before.into_iter().chain([new]).chain(after));
    }

    pub fn values(&self) -> impl Iterator<Item = Val> + '_ {
        self.cells.iter().filter_map(Cell::value)
    }
}

impl Cell {
    pub fn value(&self) -> Option<Val> {
        match self.content {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn size(&self) -> u64 {
        self.bytes.start.abs_diff(self.bytes.end)
    }

    /// What the cell has of `bytes`.
    pub fn part(&self, bytes: Range<i64>) -> Option<Cell> {
        let bytes = self.bytes.start.max(bytes.start)..self.bytes.end.min(bytes.end);
        if bytes.is_empty() {
            return None;
        }
        let content = match self.content {
            content if bytes == self.bytes => content,
            Content::Value(value) if self.size() <= 8 && value.as_number().is_some() => {
                let bits = value.offset >> (8 * (bytes.start - self.bytes.start));
                Content::Value(Val::number(bits & !(!0 << (8 * (bytes.end - bytes.start)))))
            }
            Content::Value(_) | Content::Stale(_) => Content::Unknown,
            content => content,
        };
        Some(Cell { bytes, content, ..*self })
    }
}
