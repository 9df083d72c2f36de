//! `qsort` and `bsearch`. They call the program back, so each is a state machine that waits for
//! one comparison at a time.

use super::{Args, acted_on, blame};
use crate::Type;
use crate::interpret::calls::{Argument, Transfer};
use crate::interpret::machine::Machine;
use crate::interpret::memory::{Byte, Memory};
use crate::interpret::outcome::{Running, unsupported};
use crate::interpret::shadow::Scalar;
use std::cmp::Ordering;
use std::ops::Range;

/// A function of libc that is in progress.
pub(in crate::interpret) struct Routine {
    name: &'static str,
    comparator: u64,
    array: Array,
    state: State,
}

#[derive(Clone, Copy)]
struct Array {
    base: u64,
    size: u64,
}

impl Array {
    fn element(self, index: usize) -> u64 {
        self.base.wrapping_add(self.size.wrapping_mul(index as u64))
    }
}

enum State {
    Search { key: u64, range: Range<usize> },
    Sort(Sort),
}

enum Step {
    Compare(u64, u64),
    Done(u64),
}

/// A merge sort of indices from the bottom up. It is stable, as glibc's is, and the elements move
/// only at the end.
struct Sort {
    /// Sorted in runs of `run` indices.
    order: Vec<usize>,
    run: usize,
    merged: Vec<usize>,
    left: Range<usize>,
    right: Range<usize>,
}

impl Sort {
    fn step(
        &mut self,
        array: Array,
        answer: Option<Ordering>,
        memory: &mut Memory,
    ) -> Running<Step> {
        if let Some(answer) = answer {
            let side = if answer.is_le() { &mut self.left } else { &mut self.right };
            self.merged.extend(side.next().map(|at| self.order[at]));
        }
        let count = self.order.len();
        while self.left.is_empty() || self.right.is_empty() {
            self.merged.extend(self.left.by_ref().chain(&mut self.right).map(|at| self.order[at]));
            if self.merged.len() == count {
                self.order = std::mem::take(&mut self.merged);
                self.run *= 2;
            }
            if self.run >= count {
                return self.permute(array, memory).and(Ok(Step::Done(0)));
            }
            let bound = |runs: usize| count.min(self.merged.len() + runs * self.run);
            (self.left, self.right) = (bound(0)..bound(1), bound(1)..bound(2));
        }
        let head = |side: &Range<usize>| array.element(self.order[side.start]);
        Ok(Step::Compare(head(&self.left), head(&self.right)))
    }

    fn permute(&self, array: Array, memory: &mut Memory) -> Running {
        let mut sorted: Vec<Byte> = Vec::new();
        for &index in &self.order {
            sorted.extend(memory.bytes(array.element(index), array.size)?);
        }
        memory.bytes_mut(array.base, sorted.len() as u64)?.copy_from_slice(&sorted);
        Ok(())
    }
}

fn search(key: u64, array: Array, range: &mut Range<usize>, answer: Option<Ordering>) -> Step {
    let middle = range.start.midpoint(range.end);
    match answer {
        Some(Ordering::Equal) => return Step::Done(array.element(middle)),
        Some(Ordering::Less) => range.end = middle,
        Some(Ordering::Greater) => range.start = middle + 1,
        None => {}
    }
    if Range::is_empty(range) {
        return Step::Done(0);
    }
    Step::Compare(key, array.element(range.start.midpoint(range.end)))
}

impl Machine<'_> {
    pub(super) fn start_routine(&mut self, name: &str, args: Args) -> Running<Transfer> {
        if self.stack.last().is_none_or(|top| top.routine.is_some()) {
            return unsupported(format!("`{name}` as a callback"));
        }
        let routine = if name == "qsort" {
            let [base, count, size, comparator] = args.words()?;
            // The array's bounds limit the count, unless its elements are empty.
            self.memory.bytes(base, count.saturating_mul(size))?;
            let order = if size == 0 { Vec::new() } else { (0..count as usize).collect() };
            let sort = Sort { order, run: 1, merged: Vec::new(), left: 0..0, right: 0..0 };
            Routine {
                name: "qsort",
                comparator,
                array: Array { base, size },
                state: State::Sort(sort),
            }
        } else {
            let [key, base, count, size, comparator] = args.words()?;
            let state = State::Search { key, range: 0..count as usize };
            Routine { name: "bsearch", comparator, array: Array { base, size }, state }
        };
        self.resume(Box::new(routine), None)
    }

    /// `answer` is the result of the comparison that the routine waited for.
    pub(in crate::interpret) fn resume(
        &mut self,
        mut routine: Box<Routine>,
        answer: Option<Scalar>,
    ) -> Running<Transfer> {
        let answer = answer.map(|answer| acted_on(answer.cut_to(Type::I32))).transpose();
        let answer = blame(routine.name, answer)?.map(|bits| (bits as i32).cmp(&0));
        let step = match &mut routine.state {
            State::Search { key, range } => search(*key, routine.array, range, answer),
            State::Sort(sort) => sort.step(routine.array, answer, &mut self.memory)?,
        };
        Ok(match step {
            Step::Done(result) => Transfer::Return(Scalar::defined(result)),
            Step::Compare(left, right) => {
                let comparator = routine.comparator;
                self.top_mut().routine = Some(routine);
                Transfer::Call(comparator, vec![Argument::word(left), Argument::word(right)])
            }
        })
    }
}
