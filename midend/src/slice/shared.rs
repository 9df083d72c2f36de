//! Joins the writes and the reads of memory that has no region of its own: what has escaped, what
//! is constant, and variadic arguments.
//!
//! The value-flow graph has one node for all that has escaped, which in a library is most memory.
//! Here known objects are kept apart by offset. An access through an unknown pointer meets those of
//! its own size and member, as it does in a program that keeps to its types.

use super::chart::Chart;
use crate::memory::effects::{Action, Target};
use crate::memory::regions::Access;
use crate::points_to::{Object, ObjectId, Site, UNKNOWN};
use crate::vfg::{Flow, Kind, Node};
use usher_ir::Op;

/// One property of an access, which may not be known. A write meets a read if they have a key in
/// common, so each needs two edges at most, and no edge for each pair.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Is(u64),
    /// Of the writes that may have any value of the property.
    Open,
    /// Of all writes.
    Every,
}

fn keys(property: Option<u64>, is_read: bool) -> [Key; 2] {
    match (property, is_read) {
        (Some(known), false) => [Key::Is(known), Key::Every],
        (None, false) => [Key::Open, Key::Every],
        (Some(known), true) => [Key::Is(known), Key::Open],
        (None, true) => [Key::Every; 2],
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Hub {
    /// By offset.
    Object(ObjectId, Key),
    /// By whether the write is through an unknown pointer, by size, and by member.
    Escaped(bool, Key, Key),
}

impl Chart<'_> {
    pub(super) fn share_accesses(&mut self, site: Site) {
        for (number, access) in self.inputs.regions.accesses_of(site).iter().enumerate() {
            let is_read = access.effect.action == Action::Read;
            let node = match is_read {
                true => {
                    self.graph.node(Kind::Contents(site)).or(self.graph.node(Kind::Value(site)))
                }
                false => self.graph.node(Kind::Written(site, number as u32)),
            };
            if let Some(node) = node.filter(|_| !self.is_freeing(site, number)) {
                self.share_access(site, access, node, is_read);
            }
        }
    }

    pub(super) fn share_access(&mut self, site: Site, access: &Access, node: Node, is_read: bool) {
        let points_to = self.inputs.points_to;
        let body = &self.inputs.module.functions[site.function];
        let (pointer, size) = match access.effect.target {
            Target::At { pointer, size } => (pointer, Some(size)),
            Target::Around(pointer) => (pointer, None),
            Target::New => (site.value, None),
            Target::Slot(slot) => {
                let object = points_to.id(Object::Slot(site.function, slot));
                return object.into_iter().for_each(|it| self.share_object(node, it, is_read));
            }
        };
        let is_scalar = match *body.op(site.value) {
            Op::Load { .. } => !(self.is_probe)(site),
            ref op => matches!(op, Op::Store { .. }),
        };
        let size = size.filter(|_| is_scalar);
        let member = match *body.op(pointer) {
            Op::Field { offset, .. } if is_scalar => Some(offset as u64),
            Op::Symbol(_) | Op::Slot(_) if is_scalar => Some(0),
            _ => None,
        };
        let targets = points_to.of(site.function, pointer);
        let is_unknown = targets.is_empty() || targets.iter().any(|at| at.object == UNKNOWN);
        let mut has_escaped = is_unknown;
        for at in targets {
            if self.is_shared(at.object) {
                let data = &points_to.objects[at.object];
                has_escaped |= data.escaped && !data.read_only;
                for offset in keys(at.offsets.exact().filter(|_| is_scalar), is_read) {
                    self.attach(node, Hub::Object(at.object, offset), is_read);
                }
            }
        }
        let writers: &[bool] = match (is_read, is_unknown) {
            _ if !has_escaped => &[],
            (true, true) => &[false, true],
            (true, false) | (false, true) => &[true],
            (false, false) => &[false],
        };
        for &by_unknown in writers {
            for size in keys(size, is_read) {
                for member in keys(member, is_read) {
                    self.attach(node, Hub::Escaped(by_unknown, size, member), is_read);
                }
            }
        }
    }

    /// `node` reads or writes any part of the object.
    pub(super) fn share_object(&mut self, node: Node, object: ObjectId, is_read: bool) {
        if self.is_shared(object) {
            for offset in keys(None, is_read) {
                self.attach(node, Hub::Object(object, offset), is_read);
            }
        }
    }

    fn is_shared(&self, object: ObjectId) -> bool {
        let data = &self.inputs.points_to.objects[object];
        match data.object {
            Object::Unknown | Object::Library => false,
            Object::Variadic(_) => true,
            _ => data.escaped || data.read_only || !self.inputs.regions.distinguishes,
        }
    }

    fn attach(&mut self, node: Node, hub: Hub, is_read: bool) {
        let known = self.hubs.get(&hub).copied();
        let middle = known.unwrap_or_else(|| self.add_node(None));
        self.hubs.insert(hub, middle);
        let (from, to) = if is_read { (middle, node) } else { (node, middle) };
        self.edge(Some(from), Some(to), Flow::Global);
    }
}
