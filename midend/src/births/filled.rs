//! Follows every path from an allocation until all of its bytes have been written: by stores, by
//! `memset` or `memcpy`, by a counting loop, or by a callee that does one of these.

use super::amount::{self, Amount, Reached};
use super::exposure::{reads_or_leaks, returns_it};
use super::frame::{Frame, Terms, unextended};
use crate::optimize::loops::LoopId;
use crate::points_to::Site;
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::ops::Range;
use usher_ir::{BinaryOp, Block, Call, Function, Op, Terminator, Type, Value};

/// The instructions that may be looked at for one allocation.
const BUDGET: usize = 4000;

/// Offsets, sorted and apart. An object of a variable size has all of them.
type Missing = Vec<Range<i64>>;

/// By when the bytes have to be written.
#[derive(Clone, Copy)]
enum Deadline {
    /// Before the object is read, or its address passed on. `birth` makes it anew.
    Read {
        birth: Value,
    },
    /// Before this loop's next round, and before `last_edge`.
    Round {
        of: LoopId,
        last_edge: Option<(Block, Block)>,
    },
    Return,
}

/// Bytes to be written: the object, or one element of it.
struct Goal<'a> {
    frame: &'a Frame<'a>,
    /// With the frame's root, they make the address that offsets count from.
    terms: Terms,
    /// The object's size, if the goal is all of it.
    size: Option<Amount>,
    start: (Block, usize),
    deadline: Deadline,
    budget: &'a Cell<usize>,
}

pub fn is_filled(frame: &Frame, birth: Value, size: Amount) -> bool {
    let (block, position) = frame.shape().places[birth];
    let goal = Goal {
        frame,
        terms: Terms::new(),
        size: Some(size),
        start: (block, position + 1),
        deadline: Deadline::Read { birth },
        budget: &Cell::new(BUDGET),
    };
    goal.is_met(only(0..size.as_constant().unwrap_or(i64::MAX)))
}

impl Goal<'_> {
    fn is_met(&self, missing: Missing) -> bool {
        let (mut work, mut seen) = (vec![(self.start, missing)], FxHashSet::default());
        while let Some(((block, position), mut missing)) = work.pop() {
            let data = &self.frame.body().blocks[block];
            for &inst in &data.insts[position..] {
                if missing.is_empty() {
                    break;
                }
                if !self.spend() || !self.pass(inst, &mut missing) {
                    return false;
                }
            }
            if missing.is_empty() {
                continue;
            }
            if !self.spend() || self.ends_early(&data.terminator) {
                return false;
            }
            for next in data.terminator.successors() {
                let mut missing = missing.clone();
                for reached in amount::reached(self.frame, block, next) {
                    self.take_edge(&reached, (block, next), &mut missing);
                }
                match self.deadline {
                    _ if missing.is_empty() => {}
                    Deadline::Round { of, last_edge }
                        if next == self.frame.shape().loops.loops[of].header
                            || last_edge == Some((block, next)) =>
                    {
                        return false;
                    }
                    Deadline::Round { of, .. } if !self.frame.shape().loops.contains(of, next) => {}
                    _ => work.extend(
                        seen.insert((next, missing.clone())).then_some(((next, 0), missing)),
                    ),
                }
            }
        }
        true
    }

    fn spend(&self) -> bool {
        self.budget.replace(self.budget.get().saturating_sub(1)) > 0
    }

    fn ends_early(&self, terminator: &Terminator) -> bool {
        match self.deadline {
            Deadline::Return => matches!(terminator, Terminator::Return(_)),
            _ => returns_it(self.frame, terminator),
        }
    }

    fn offset(&self, address: Value) -> Option<i64> {
        self.frame.address(address).filter(|it| it.terms == self.terms).map(|it| it.offset)
    }

    /// Takes away what the instruction writes. Gives `false` if it comes too early.
    fn pass(&self, inst: Value, missing: &mut Missing) -> bool {
        let (frame, body) = (self.frame, self.frame.body());
        if let Deadline::Read { birth } = self.deadline {
            if self.ends_life(inst, birth) {
                missing.clear();
            } else if reads_or_leaks(frame, inst) && !self.reads_written_bytes(inst, missing) {
                return false;
            }
        }
        match *body.op(inst) {
            Op::Store { address, value, .. } => {
                let size = Amount::constant(body.ty(value).bytes().into());
                self.write(self.offset(address), Some(size), missing);
            }
            Op::Fill { to, size, .. } | Op::Copy { to, size, .. } => {
                self.write(self.offset(to), Amount::of(frame, size), missing);
            }
            Op::Call(ref call) if self.callee_fills(inst, call, missing) => missing.clear(),
            _ => {}
        }
        true
    }

    fn ends_life(&self, inst: Value, birth: Value) -> bool {
        let (frame, body) = (self.frame, self.frame.body());
        match body.op(inst) {
            op @ Op::Undefine(_) => op == body.op(birth),
            Op::Call(call) if call.args == [frame.root] => {
                frame.program.libc_callee(Site { function: frame.function, value: inst })
                    == Some("free")
            }
            _ => inst == birth,
        }
    }

    fn reads_written_bytes(&self, inst: Value, missing: &Missing) -> bool {
        let body = self.frame.body();
        let Op::Load { address, .. } = *body.op(inst) else { return false };
        self.offset(address).is_some_and(|start| {
            let end = start.saturating_add(body.ty(inst).bytes().into());
            missing.iter().all(|range| range.end <= start || end <= range.start)
        })
    }

    fn write(&self, offset: Option<i64>, size: Option<Amount>, missing: &mut Missing) {
        let (Some(start), Some(size)) = (offset, size) else { return };
        if let Some(end) = size.as_constant().and_then(|size| start.checked_add(size)) {
            let around = |range: &Range<i64>| {
                [range.start..range.end.min(start), range.start.max(end)..range.end]
            };
            *missing = missing.iter().flat_map(around).filter(|range| !range.is_empty()).collect();
        } else if start == 0 && self.size.is_some_and(|whole| size.spans(whole)) {
            missing.clear();
        }
    }

    fn callee_fills(&self, inst: Value, call: &Call, missing: &Missing) -> bool {
        let Some((frame, arg)) = self.frame.callee(inst, call) else { return false };
        let Some(offset) = self.offset(arg).filter(|&offset| offset >= 0) else { return false };
        let goal = Goal {
            frame: &frame,
            terms: Terms::new(),
            size: self.size.filter(|_| offset == 0),
            start: (Function::ENTRY, 0),
            deadline: Deadline::Return,
            budget: self.budget,
        };
        goal.is_met(missing.iter().map(|range| range.start - offset..range.end - offset).collect())
    }

    fn take_edge(&self, reached: &Reached, edge: (Block, Block), missing: &mut Missing) {
        let Reached { counter, bound } = *reached;
        match counter {
            Some(counter) => _ = self.finish_loop(counter, bound, edge, missing),
            // The object is empty, or its allocation has failed.
            None if self.size.is_some_and(|size| bound.has_variable_of(size)) => missing.clear(),
            None if matches!(self.deadline, Deadline::Read { .. }) && bound.is(self.frame.root) => {
                missing.clear()
            }
            None => {}
        }
    }

    /// Takes away the elements that a loop has written when its counter has come to `bound`.
    fn finish_loop(
        &self,
        counter: Value,
        bound: Amount,
        edge: (Block, Block),
        missing: &mut Missing,
    ) -> Option<()> {
        let (frame, body, shape) = (self.frame, self.frame.body(), self.frame.shape());
        let counter = unextended(body, counter);
        let phi = incremented(body, counter).unwrap_or(counter);
        let (of, first) = self.counting_loop(phi)?;
        if !shape.loops.contains(of, edge.0) || shape.loops.contains(of, self.start.0) {
            return None;
        }
        for (stride, offset) in self.arrays_written(of, phi) {
            let mut terms = self.terms.clone();
            terms.push((phi, stride));
            terms.sort_unstable();
            let deadline = Deadline::Round { of, last_edge: (phi != counter).then_some(edge) };
            let start = (shape.places[phi].0, 0);
            let element = Goal { frame, terms, size: None, start, deadline, budget: self.budget };
            let length = i64::try_from(stride).ok()?;
            if element.is_met(only(offset..offset.checked_add(length)?)) {
                let count = match bound.as_constant() {
                    Some(bound) => Amount::constant(u64::try_from(bound - first).ok()?),
                    None => bound,
                };
                let start = first.checked_mul(length)?.checked_add(offset);
                self.write(
                    start.filter(|_| first == 0 || bound.as_constant().is_some()),
                    count.times(stride),
                    missing,
                );
            }
        }
        Some(())
    }

    /// The loop in which this φ counts up by one, and its first value.
    fn counting_loop(&self, phi: Value) -> Option<(LoopId, i64)> {
        let (body, shape) = (self.frame.body(), self.frame.shape());
        let Op::Phi(inputs) = body.op(phi) else { return None };
        let (header, _) = shape.places[phi];
        let id =
            shape.loops.innermost[header].filter(|&id| shape.loops.loops[id].header == header)?;
        let (rounds, entries): (Vec<(Block, Value)>, Vec<_>) =
            inputs.iter().copied().partition(|(from, _)| shape.loops.contains(id, *from));
        let first = entries.first()?.1;
        let counts = matches!(body.ty(phi), Type::I32 | Type::I64)
            && entries.iter().all(|&(_, input)| input == first)
            && rounds.iter().all(|&(_, input)| incremented(body, input) == Some(phi));
        let first = i32::try_from(body.as_constant(first)?).ok()?;
        counts.then_some((id, first.into()))
    }

    /// The stride and the least offset of what the loop indexes with its counter.
    fn arrays_written(&self, id: LoopId, phi: Value) -> Vec<(u64, i64)> {
        let body = self.frame.body();
        let blocks = self.frame.shape().loops.loops[id].blocks.iter();
        let mut arrays = Vec::new();
        for &inst in
            blocks.flat_map(|&block| &body.blocks[block].insts).take_while(|_| self.spend())
        {
            let targets = match body.op(inst) {
                Op::Store { address: to, .. } | Op::Fill { to, .. } | Op::Copy { to, .. } => {
                    std::slice::from_ref(to)
                }
                Op::Call(call) => &call.args,
                _ => &[],
            };
            for address in targets.iter().filter_map(|&target| self.frame.address(target)) {
                let own = address.terms.iter().find(|&&(index, _)| index == phi);
                arrays.extend(own.map(|&(_, stride)| (stride, address.offset)));
            }
        }
        arrays.sort_unstable();
        arrays.dedup_by_key(|&mut (stride, _)| stride);
        arrays
    }
}

fn only(range: Range<i64>) -> Missing {
    vec![range]
}

/// The `x` of `x + 1`.
fn incremented(body: &Function, value: Value) -> Option<Value> {
    match *body.op(value) {
        Op::Binary(BinaryOp::Add, x, one) if body.as_constant(one) == Some(1) => Some(x),
        _ => None,
    }
}
