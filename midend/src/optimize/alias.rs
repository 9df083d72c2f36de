//! A function in, what each instruction does to memory out, and whether two locations can overlap.

use super::Context;
use super::facts::is_barrier;
use super::location::{Location, Usage, for_each_usage, read_by, written_by};
use index_vec::{IndexVec, index_vec};
use usher_ir::{Block, Definition, Function, Op, Slot, Space, Value};

/// An access, with what is known of the object that it touches.
#[derive(Clone, Copy)]
pub struct Target {
    pub location: Location,
    pub object: Object,
    pub usage: Usage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Object {
    Slot,
    Global,
    /// Reached through a parameter, and so older than the frame.
    Older,
    Unknown,
}

impl Target {
    /// Both addresses must be taken from the same run of the instructions that they share.
    pub fn may_overlap(&self, other: &Target) -> bool {
        let (a, b) = (&self.location, &other.location);
        if a.space != b.space {
            return false;
        }
        if a.exact.base == b.exact.base {
            return a.exact.overlaps(b.exact);
        }
        if a.root == b.root {
            return a.bounds.base != b.bounds.base || a.bounds.overlaps(b.bounds);
        }
        match (self.object, other.object) {
            (Object::Slot | Object::Global, Object::Slot | Object::Global) => false,
            (Object::Slot, Object::Older) | (Object::Older, Object::Slot) => false,
            _ => self.usage.escapes && other.usage.escapes,
        }
    }

    /// Whether every byte of `other` is one of these.
    pub fn covers(&self, other: &Target) -> bool {
        self.location.space == other.location.space
            && self.location.exact.covers(other.location.exact)
    }

    /// Whether other functions can reach it.
    fn is_shared(&self) -> bool {
        self.object != Object::Slot || self.usage.escapes
    }
}

#[derive(Clone, Copy)]
pub enum Reach {
    Nothing,
    Only(Target),
    /// All that other functions can reach.
    Shared,
}

impl Reach {
    pub fn may_overlap(&self, target: &Target) -> bool {
        match self {
            Reach::Nothing => false,
            Reach::Only(own) => own.may_overlap(target),
            Reach::Shared => target.is_shared(),
        }
    }
}

/// An instruction that touches memory. A change of shadow counts as a write.
pub struct Event {
    pub inst: Value,
    pub reads: Reach,
    pub writes: Reach,
}

/// The events of each block, in order.
pub fn events(function: &mut Function, context: &Context) -> IndexVec<Block, Vec<Event>> {
    let addresses: IndexVec<Slot, Value> =
        function.slots.indices().map(|slot| function.slot_address(slot)).collect();
    let function = &*function;
    let mut slots: IndexVec<Slot, Usage> = index_vec![Usage::default(); function.slots.len()];
    for_each_usage(function, |object, usage| {
        if let Op::Slot(slot) = *object {
            slots[slot].add(usage);
        }
    });
    let only = |location: Location| {
        let (object, usage) = match *function.op(location.root) {
            // An `Undefine` writes it, if nothing else does.
            Op::Slot(slot) => (Object::Slot, Usage { is_written: true, ..slots[slot] }),
            Op::Symbol(symbol) => match context.module.symbols[symbol].definition {
                Definition::Alias(_) => (Object::Older, Usage::ESCAPES),
                _ => (Object::Global, context.facts.usage(symbol)),
            },
            Op::Param(_) => (Object::Older, Usage::ESCAPES),
            _ => (Object::Unknown, Usage::ESCAPES),
        };
        Reach::Only(Target { location, object, usage })
    };
    let event = |&inst: &Value| {
        let shared_if = |holds| if holds { Reach::Shared } else { Reach::Nothing };
        let [reads, writes] = match function.op(inst) {
            Op::Call(call) => {
                let effects = context.facts.effects(function, call);
                [effects.reads, effects.writes].map(shared_if)
            }
            &Op::Undefine(slot) => {
                let size = Some(function.slots[slot].size);
                [Reach::Nothing, only(Location::new(function, addresses[slot], size, Space::Data))]
            }
            op if is_barrier(op) => [Reach::Shared; 2],
            Op::Load { .. } | Op::Store { .. } | Op::Copy { .. } | Op::Fill { .. } => {
                [read_by(function, inst), written_by(function, inst)].map(|touch| {
                    touch.map_or(Reach::Nothing, |touch| only(touch.location(function)))
                })
            }
            _ => return None,
        };
        Some(Event { inst, reads, writes })
    };
    function.blocks.iter().map(|block| block.insts.iter().filter_map(event).collect()).collect()
}

/// Whether `event` can change the bytes of `target`.
pub fn clobbers(event: &Event, target: &Target) -> bool {
    target.usage.is_written && event.writes.may_overlap(target)
}
