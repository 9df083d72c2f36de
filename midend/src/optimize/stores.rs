//! Removes the writes that nothing can read: those that their block overwrites first, and those
//! to a slot that is never read or whose frame is about to end.

use super::alias::{Event, Object, Reach, Target, events};
use super::{Context, edit};
use rustc_hash::FxHashSet;
use usher_ir::{Function, Op, Space, Terminator, Value};

/// How many later writes and reads are remembered.
const WINDOW: usize = 24;

pub fn remove_dead_stores(function: &mut Function, context: &Context) {
    let mut dead = FxHashSet::default();
    for (block, events) in events(function, context).iter_enumerated() {
        let returns = matches!(function.blocks[block].terminator, Terminator::Return(_));
        find_dead(function, events, returns, &mut dead);
    }
    if !dead.is_empty() {
        edit::retain(function, |_, inst| !dead.contains(&inst));
    }
}

fn find_dead(function: &Function, events: &[Event], returns: bool, dead: &mut FxHashSet<Value>) {
    let mut overwritten: Vec<&Target> = Vec::new();
    for (position, event) in events.iter().enumerate().rev() {
        if let Reach::Only(target) = &event.writes {
            let later = &events[position + 1..];
            // The shadow of a frame outlives it.
            let is_local = target.object == Object::Slot && target.location.space == Space::Data;
            let dies_unread = returns
                && later.len() <= WINDOW
                && !later.iter().any(|event| event.reads.may_overlap(target));
            if is_local && (dies_unread || !target.usage.is_read)
                || overwritten.iter().any(|later| later.covers(target))
            {
                dead.insert(event.inst);
                continue;
            }
            if !matches!(function.op(event.inst), Op::Undefine(_)) {
                overwritten.drain(..overwritten.len().saturating_sub(WINDOW));
                overwritten.push(target);
            }
        }
        overwritten.retain(|target| !event.reads.may_overlap(target));
    }
}
