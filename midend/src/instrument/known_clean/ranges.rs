//! The ranges of bytes that a function's shadow operations name, and what each instruction does
//! to them in the fast version.

use crate::instrument::speculation::Mode;
use crate::optimize::location::{root, sum_fields};
use crate::plan::{FunctionPlan, Write};
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use usher_ir::{Function, Op, Value};

/// How far along the list of one base's ranges a search for those inside another goes.
const MOST_WITHIN: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    pub base: Value,
    pub offset: i64,
    pub size: u64,
}

impl Range {
    pub fn end(self) -> i64 {
        self.offset.saturating_add_unsigned(self.size)
    }
}

#[derive(Clone, Copy)]
pub enum Event<R = usize> {
    Nothing,
    /// A load whose shadow is tested.
    Tests(R),
    /// A store that writes a clean shadow.
    Clears(R),
    /// A block operation that does so, and is never left out.
    Cleans(R),
    /// Poison may be written: here, or anywhere if this is `None`.
    Spoils(Option<Written>),
}

#[derive(Clone, Copy)]
pub enum Written {
    Range(Range),
    Slot(usher_ir::Slot),
}

pub struct Ranges {
    /// Sorted. A range's number is its index.
    pub list: Vec<Range>,
    events: FxHashMap<Value, Event>,
}

impl Ranges {
    pub fn new(body: &Function, plan: &FunctionPlan, modes: &IndexVec<Value, Mode>) -> Ranges {
        let events: Vec<(Value, Event<Range>)> =
            body.placed().map(|inst| (inst, event(body, plan, modes, inst))).collect();
        let mut list: Vec<Range> = (events.iter())
            .filter_map(|(_, event)| match *event {
                Event::Tests(range) | Event::Clears(range) | Event::Cleans(range) => Some(range),
                Event::Nothing | Event::Spoils(_) => None,
            })
            .collect();
        list.sort_unstable();
        list.dedup();
        let number = |range| list.binary_search(&range).expect("every range is listed");
        let numbered = |(inst, event)| match event {
            Event::Nothing => None,
            Event::Tests(range) => Some((inst, Event::Tests(number(range)))),
            Event::Clears(range) => Some((inst, Event::Clears(number(range)))),
            Event::Cleans(range) => Some((inst, Event::Cleans(number(range)))),
            Event::Spoils(written) => Some((inst, Event::Spoils(written))),
        };
        Ranges { events: events.into_iter().filter_map(numbered).collect(), list }
    }

    pub fn event(&self, inst: Value) -> Event {
        self.events.get(&inst).copied().unwrap_or(Event::Nothing)
    }

    /// The range itself, and the others that lie inside it.
    pub fn within(&self, number: usize) -> impl Iterator<Item = usize> + '_ {
        let outer = self.list[number];
        let first = self.list[..number]
            .partition_point(|range| (range.base, range.offset) < (outer.base, outer.offset));
        (first..self.list.len().min(number + MOST_WITHIN))
            .take_while(move |&inner| {
                inner <= number
                    || self.list[inner].base == outer.base && self.list[inner].offset < outer.end()
            })
            .filter(move |&inner| self.list[inner].end() <= outer.end())
    }

    pub fn spoil(&self, body: &Function, written: Option<Written>, clean: &mut FixedBitSet) {
        let Some(written) = written else { return clean.clear() };
        let spoilt: Vec<usize> =
            clean.ones().filter(|&range| may_overlap(body, written, self.list[range])).collect();
        spoilt.into_iter().for_each(|range| clean.remove(range));
    }
}

pub fn may_overlap(body: &Function, written: Written, range: Range) -> bool {
    let object = body.op(root(body, range.base));
    match written {
        Written::Range(written) if written.base == range.base => {
            written.offset < range.end() && range.offset < written.end()
        }
        Written::Range(written) => match (body.op(root(body, written.base)), object) {
            (Op::Slot(a), Op::Slot(b)) => a == b,
            // A parameter was made before the frame.
            (Op::Slot(_), Op::Symbol(_) | Op::Param(_))
            | (Op::Symbol(_) | Op::Param(_), Op::Slot(_)) => false,
            _ => true,
        },
        Written::Slot(slot) => match *object {
            Op::Slot(other) => slot == other,
            Op::Symbol(_) | Op::Param(_) => false,
            _ => true,
        },
    }
}

fn event(
    body: &Function,
    plan: &FunctionPlan,
    modes: &IndexVec<Value, Mode>,
    inst: Value,
) -> Event<Range> {
    let range = |address, size| {
        let (base, offset) = sum_fields(body, address);
        Range { base, offset, size }
    };
    let is_carried =
        |value| modes[value] == Mode::Carried && plan.inputs(body, inst).contains(&value);
    let write = plan.decisions[inst].write;
    match *body.op(inst) {
        // Another thread may have run.
        Op::Call(_) | Op::Fence { .. } | Op::Atomic { .. } | Op::CompareExchange { .. } => {
            Event::Spoils(None)
        }
        Op::Load { access, .. } | Op::Store { access, .. } if access.atomic => Event::Spoils(None),
        Op::Load { address, access }
            if !access.volatile && matches!(modes[inst], Mode::Speculated | Mode::Checked(_)) =>
        {
            Event::Tests(range(address, body.ty(inst).bytes().into()))
        }
        _ if write == Write::Skip => Event::Nothing,
        Op::Store { address, value, access } => match range(address, body.ty(value).bytes().into())
        {
            written if is_carried(value) => Event::Spoils(Some(Written::Range(written))),
            written if access.volatile => Event::Cleans(written),
            written => Event::Clears(written),
        },
        Op::Copy { to, size, .. } | Op::Fill { to, size, .. } => {
            let written = body.as_constant(size).map(|size| range(to, size as u64));
            match *body.op(inst) {
                Op::Copy { .. } if write == Write::Propagate => {
                    Event::Spoils(written.map(Written::Range))
                }
                Op::Fill { byte, .. } if is_carried(byte) => Event::Spoils(None),
                _ => written.map_or(Event::Nothing, Event::Cleans),
            }
        }
        Op::Undefine(slot) => Event::Spoils(Some(Written::Slot(slot))),
        _ => Event::Spoils(None),
    }
}
