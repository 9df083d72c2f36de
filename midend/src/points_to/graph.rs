//! The constraint graph: a node for each pointer and each cell of memory, and what flows between.
//!
//! It knows nothing of instructions. Every node's set only grows, in the sense that a location
//! leaves it only for one that covers it.

use super::{Extent, Location, Object, ObjectData, ObjectId, Offsets, Step, UNKNOWN};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

index_vec::define_index_type! {
    pub struct Node = u32;
}

index_vec::define_index_type! {
    pub struct LocationId = u32;
}

/// A set that grows past this first forgets its offsets, and then lets its objects escape. That
/// keeps the analysis near linear, and errs toward more instrumentation.
const SET_BUDGET: usize = 96;
/// An object with this many locations gets no new ones, which also ends cycles of `Step::Field`.
const LOCATION_BUDGET: u32 = 384;

/// What happens for each location that reaches a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constraint {
    Step {
        step: Step,
        to: Node,
    },
    Load {
        offset: u32,
        size: u64,
        to: Node,
    },
    Store {
        offset: u32,
        size: u64,
        from: Node,
    },
    /// The call with this number in the rules may run the location.
    Call(u32),
    Escape,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Precision {
    #[default]
    Fields,
    Objects,
    /// The set is just "unknown", and whatever arrives escapes.
    Saturated,
}

#[derive(Default)]
pub struct NodeData {
    /// Sorted.
    pub set: Vec<LocationId>,
    /// What has joined `set` since the solver last came here.
    pub fresh: Vec<LocationId>,
    pub successors: Vec<Node>,
    pub constraints: Vec<Constraint>,
    precision: Precision,
}

/// The parts of an object that are read, and those that are written. A write flows to each read
/// that it overlaps.
#[derive(Default)]
struct Cells {
    reads: Vec<(Extent, Node)>,
    writes: Vec<(Extent, Node)>,
    locations: u32,
}

pub struct Graph {
    pub nodes: IndexVec<Node, NodeData>,
    /// Union-find, for collapsed cycles.
    leaders: IndexVec<Node, Node>,
    edges: FxHashSet<(Node, Node)>,
    pub objects: IndexVec<ObjectId, ObjectData>,
    pub ids: FxHashMap<Object, ObjectId>,
    cells: IndexVec<ObjectId, Cells>,
    cell_nodes: FxHashMap<(ObjectId, Extent, bool), Node>,
    pub locations: IndexVec<LocationId, Location>,
    location_ids: FxHashMap<Location, LocationId>,
    /// The nodes that have fresh locations.
    pub dirty: Vec<Node>,
    /// Constraints that came to a node after some of its locations had passed.
    pub late: Vec<(Node, Constraint)>,
    /// What reaches this node escapes.
    pub escape: Node,
    /// Points to the unknown object.
    pub unknown: Node,
}

const UNKNOWN_LOCATION: LocationId = LocationId::from_raw_unchecked(0);

impl Graph {
    pub fn new() -> Graph {
        let mut graph = Graph {
            nodes: IndexVec::new(),
            leaders: IndexVec::new(),
            edges: FxHashSet::default(),
            objects: IndexVec::new(),
            ids: FxHashMap::default(),
            cells: IndexVec::new(),
            cell_nodes: FxHashMap::default(),
            locations: IndexVec::new(),
            location_ids: FxHashMap::default(),
            dirty: Vec::new(),
            late: Vec::new(),
            escape: Node::new(0),
            unknown: Node::new(1),
        };
        graph.node();
        graph.constrain(graph.escape, Constraint::Escape);
        let unknown = graph.object(Object::Unknown, None, false);
        graph.objects[unknown].escaped = true;
        graph.address_of(unknown);
        graph
    }

    pub fn node(&mut self) -> Node {
        self.leaders.push(self.leaders.next_idx());
        self.nodes.push(NodeData::default())
    }

    pub fn leader(&mut self, mut node: Node) -> Node {
        while self.leaders[node] != node {
            self.leaders[node] = self.leaders[self.leaders[node]];
            node = self.leaders[node];
        }
        node
    }

    pub fn object(&mut self, object: Object, size: Option<u64>, read_only: bool) -> ObjectId {
        *self.ids.entry(object).or_insert_with(|| {
            self.cells.push(Cells::default());
            self.objects.push(ObjectData { object, size, read_only, escaped: false, stored: false })
        })
    }

    pub fn location(&mut self, object: ObjectId, offsets: Offsets) -> LocationId {
        if let Some(&id) = self.location_ids.get(&Location { object, offsets }) {
            return id;
        }
        let data = &self.objects[object];
        let is_blurred = matches!(data.object, Object::Unknown | Object::Library)
            || self.cells[object].locations >= LOCATION_BUDGET
            || data.size.is_some_and(|size| offsets.first() > size);
        if is_blurred && offsets != Offsets::ANY {
            return self.location(object, Offsets::ANY);
        }
        self.cells[object].locations += 1;
        let id = self.locations.push(Location { object, offsets });
        self.location_ids.insert(Location { object, offsets }, id);
        id
    }

    /// A new node that points to the start of `object`.
    pub fn address_of(&mut self, object: ObjectId) -> Node {
        let (node, start) = (self.node(), self.location(object, Offsets::START));
        self.add(node, &[start]);
        node
    }

    pub fn flow(&mut self, from: Node, to: Node) {
        let (from, to) = (self.leader(from), self.leader(to));
        if from != to && self.edges.insert((from, to)) {
            self.nodes[from].successors.push(to);
            if self.nodes[from].set.len() > self.nodes[from].fresh.len() || self.is_blurred(from) {
                let set = self.nodes[from].set.clone();
                self.add(to, &set);
            }
        }
    }

    fn is_blurred(&self, node: Node) -> bool {
        self.nodes[node].precision != Precision::Fields
    }

    pub fn constrain(&mut self, node: Node, constraint: Constraint) {
        let node = self.leader(node);
        self.nodes[node].constraints.push(constraint);
        if self.nodes[node].set.len() > self.nodes[node].fresh.len() || self.is_blurred(node) {
            self.late.push((node, constraint));
        }
    }

    pub fn add(&mut self, node: Node, locations: &[LocationId]) {
        let node = self.leader(node);
        for &location in locations {
            let location = match self.nodes[node].precision {
                Precision::Fields => location,
                Precision::Objects => self.location(self.locations[location].object, Offsets::ANY),
                Precision::Saturated => {
                    self.insert(self.escape, location);
                    continue;
                }
            };
            self.insert(node, location);
        }
        if self.nodes[node].set.len() > SET_BUDGET && node != self.escape {
            self.blur(node);
        }
    }

    fn insert(&mut self, node: Node, location: LocationId) {
        let data = &mut self.nodes[node];
        let is_covered = data.set.first() == Some(&UNKNOWN_LOCATION)
            && self.objects[self.locations[location].object].escaped;
        if !is_covered && let Err(position) = data.set.binary_search(&location) {
            data.set.insert(position, location);
            if data.fresh.is_empty() {
                self.dirty.push(node);
            }
            data.fresh.push(location);
        }
    }

    fn blur(&mut self, node: Node) {
        let data = &mut self.nodes[node];
        let set = std::mem::take(&mut data.set);
        data.fresh.clear();
        if data.precision == Precision::Fields {
            data.precision = Precision::Objects;
        } else {
            data.precision = Precision::Saturated;
            self.insert(node, UNKNOWN_LOCATION);
        }
        self.add(node, &set);
    }

    /// Makes one node of two that lie on a cycle.
    pub fn collapse(&mut self, leader: Node, member: Node) {
        self.leaders[member] = leader;
        let member = std::mem::take(&mut self.nodes[member]);
        self.add(leader, &member.set);
        let data = &mut self.nodes[leader];
        data.successors.extend(member.successors);
        data.constraints.extend(member.constraints);
    }

    /// The node that holds what a read of `extent` gives.
    pub fn read_cell(&mut self, object: ObjectId, extent: Extent) -> Node {
        if object == UNKNOWN { self.unknown } else { self.cell(object, extent, false) }
    }

    /// The node that takes what is written to `extent`.
    pub fn write_cell(&mut self, object: ObjectId, extent: Extent) -> Node {
        if object == UNKNOWN { self.escape } else { self.cell(object, extent, true) }
    }

    fn cell(&mut self, object: ObjectId, extent: Extent, is_write: bool) -> Node {
        let extent = if extent.offsets == Offsets::ANY { Extent::WHOLE } else { extent };
        if let Some(&node) = self.cell_nodes.get(&(object, extent, is_write)) {
            return node;
        }
        let cells = &self.cells[object];
        if cells.reads.len() + cells.writes.len() > 4 * LOCATION_BUDGET as usize
            && extent != Extent::WHOLE
        {
            return self.cell(object, Extent::WHOLE, is_write);
        }
        let node = self.node();
        self.cell_nodes.insert((object, extent, is_write), node);
        let Cells { reads, writes, .. } = &mut self.cells[object];
        let (same, opposite) = if is_write { (writes, reads) } else { (reads, writes) };
        same.push((extent, node));
        let overlapping = opposite.iter().filter(|(other, _)| other.overlaps(extent));
        for other in overlapping.map(|&(_, other)| other).collect::<Vec<Node>>() {
            if is_write { self.flow(node, other) } else { self.flow(other, node) }
        }
        node
    }

    /// The parts of the object that are written, each with the node of what is written there.
    pub fn writes(&self, object: ObjectId) -> &[(Extent, Node)] {
        &self.cells[object].writes
    }

    /// Sets `stored` on each object whose address some write may have put in memory.
    pub fn mark_stored(&mut self) {
        let writes = self.cells.iter().flat_map(|cells| &cells.writes);
        for node in writes.map(|&(_, node)| node).collect::<Vec<Node>>() {
            let node = self.leader(node);
            for &location in &self.nodes[node].set {
                self.objects[self.locations[location].object].stored = true;
            }
        }
    }
}
