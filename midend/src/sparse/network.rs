//! What a solver has found so far: the nodes that it has met, the refined edges between them, and
//! the targets that have reached each. All three only grow.
//!
//! A node never gets more than Andersen's set. So one that has all of it is final, whatever else
//! flows in, and that ends many searches early.

use super::Graph;
use super::contexts::{ANY, Sensitivity};
use super::members::Members;
use super::rules::{Input, Kind, Node, Rules, Target, Trigger, in_object};
use crate::points_to::{Location, ObjectId, Offsets, SetId, Site, Step, UNKNOWN, normalize};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;
use usher_ir::{FuncId, Value};

index_vec::define_index_type! {
    pub struct NodeId = u32;
}

index_vec::define_index_type! {
    struct StepId = u32;
}

index_vec::define_index_type! {
    struct TriggerId = u32;
}

const NO_STEP: StepId = StepId::from_raw_unchecked(0);

/// Where Andersen has `unknown`, a set names at most this many escaped locations in its stead.
const NAMED_ESCAPES: u8 = 8;

/// All that a target touches on its way through a node. It fills one cache line, since `flow` comes
/// back to the node for each object, and waiting for memory is most of its time.
#[repr(align(64))]
pub struct NodeData {
    bound: Option<SetId>,
    members: Members,
    edges: SmallVec<[Edge; 2]>,
    /// How much of the bound is not in the set.
    missing: u32,
    /// Whether a target can give any node more inputs.
    pub is_watched: bool,
    has_object_watchers: bool,
    /// The set is the answer.
    pub is_final: bool,
}

/// The rest of a node.
pub struct Details {
    node: Node,
    /// The targets that `members` cannot hold, sorted.
    others: SmallVec<[Target; 1]>,
    /// The nodes that it flows from or watches.
    pub needs: SmallVec<[NodeId; 4]>,
    /// Those that care for every target.
    watchers: Watchers,
    named_escapes: u8,
    is_expanded: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    to: NodeId,
    step: StepId,
}

#[derive(Clone, Copy)]
struct Watcher {
    node: NodeId,
    trigger: TriggerId,
}

type Watchers = SmallVec<[Watcher; 2]>;

pub struct Network<'a> {
    pub rules: Rules<'a>,
    pub nodes: IndexVec<NodeId, NodeData>,
    pub details: IndexVec<NodeId, Details>,
    /// The targets that a node has not yet handed on.
    pub news: Vec<(NodeId, Target)>,
    values: IndexVec<FuncId, IndexVec<Value, Option<NodeId>>>,
    others: FxHashMap<Node, NodeId>,
    /// The edges that triggers have given.
    fired: FxHashSet<(NodeId, NodeId)>,
    /// Those that care only for a pointer's targets in one object.
    object_watchers: FxHashMap<(NodeId, ObjectId), Watchers>,
    steps: IndexVec<StepId, Step>,
    triggers: IndexVec<TriggerId, Trigger>,
    spare_lists: Vec<Vec<Input>>,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph<'a>, sensitivity: Sensitivity) -> Network<'a> {
        let functions = graph.module.functions.iter();
        Network {
            rules: Rules::new(graph, sensitivity),
            nodes: IndexVec::new(),
            details: IndexVec::new(),
            news: Vec::new(),
            values: functions.map(|body| index_vec![None; body.insts.len()]).collect(),
            others: FxHashMap::default(),
            fired: FxHashSet::default(),
            object_watchers: FxHashMap::default(),
            steps: index_vec![Step::NONE],
            triggers: IndexVec::new(),
            spare_lists: Vec::new(),
        }
    }

    pub fn id(&mut self, node: Node) -> NodeId {
        let create = || {
            let bound = self.rules.bound(node);
            let missing = bound.map_or(u32::MAX, |bound| self.rules.bounds[bound].len() as u32);
            self.details.push(Details {
                node,
                others: SmallVec::new(),
                needs: SmallVec::new(),
                watchers: SmallVec::new(),
                named_escapes: 0,
                is_expanded: false,
            });
            self.nodes.push(NodeData {
                bound,
                members: Members::default(),
                edges: SmallVec::new(),
                missing,
                is_watched: false,
                has_object_watchers: false,
                is_final: missing == 0,
            })
        };
        match node {
            Node { context: ANY, function, kind: Kind::Value(value) } => {
                *self.values[function][value].get_or_insert_with(create)
            }
            _ => *self.others.entry(node).or_insert_with(create),
        }
    }

    pub fn targets(&self, id: NodeId) -> impl Iterator<Item = Target> {
        let data = &self.nodes[id];
        let bound = data.bound.map_or(&[][..], |bound| &self.rules.bounds[bound]);
        let members = data.members.iter().map(|index| bound[index].into());
        members.chain(self.details[id].others.iter().copied())
    }

    /// What has reached the value, in any context.
    pub fn locations(&mut self, site: Site) -> Vec<Location> {
        let id = self.id(Node::of(site));
        let mut set = self.targets(id).map(|target| target.location).collect();
        normalize(&mut set, &self.rules.graph.andersen.objects);
        set
    }

    /// Gives the node the inputs that hang on no pointer, unless it has them.
    pub fn expand(&mut self, id: NodeId) {
        let data = &mut self.details[id];
        if !std::mem::replace(&mut data.is_expanded, true) && !self.nodes[id].is_final {
            let mut inputs = self.spare_lists.pop().unwrap_or_default();
            self.rules.inputs(data.node, &mut inputs);
            self.connect(inputs, id, false);
        }
    }

    fn connect(&mut self, mut inputs: Vec<Input>, to: NodeId, may_repeat: bool) {
        for input in inputs.drain(..) {
            match input {
                _ if self.nodes[to].is_final => break,
                Input::Target(target) => self.add(to, target),
                Input::Flow(from, step) => {
                    let from = self.id(from);
                    if !may_repeat || self.fired.insert((from, to)) {
                        self.add_edge(from, to, step);
                    }
                }
                Input::Watch(pointer, trigger) => {
                    let pointer = self.id(pointer);
                    self.add_watcher(pointer, to, trigger);
                }
            }
        }
        self.spare_lists.push(inputs);
    }

    fn add_edge(&mut self, from: NodeId, to: NodeId, step: Step) {
        let edge =
            Edge { to, step: if step == Step::NONE { NO_STEP } else { self.steps.push(step) } };
        self.details[to].needs.push(from);
        if !self.nodes[from].is_final {
            self.nodes[from].edges.push(edge);
        }
        for target in self.targets(from).collect::<SmallVec<[Target; 8]>>() {
            self.pass(target, edge);
        }
    }

    fn add_watcher(&mut self, pointer: NodeId, node: NodeId, trigger: Trigger) {
        let object = self.rules.only_object(trigger);
        self.details[node].needs.push(pointer);
        if !self.nodes[pointer].is_final {
            let watcher = Watcher { node, trigger: self.triggers.push(trigger) };
            self.nodes[pointer].is_watched = true;
            match object {
                Some(object) => {
                    self.nodes[pointer].has_object_watchers = true;
                    self.object_watchers.entry((pointer, object)).or_default().push(watcher)
                }
                None => self.details[pointer].watchers.push(watcher),
            }
        }
        let matters = |target: &Target| object.is_none_or(|it| it == target.location.object);
        let known = self.targets(pointer).filter(matters);
        for target in known.collect::<SmallVec<[Target; 4]>>() {
            self.fire(node, trigger, target);
        }
    }

    /// COMPO: moves a target one step along the edges that leave the node.
    pub fn spread(&mut self, from: NodeId, target: Target) {
        let mut edges = std::mem::take(&mut self.nodes[from].edges);
        edges.retain(|&mut edge| {
            self.pass(target, edge);
            !self.nodes[edge.to].is_final
        });
        self.nodes[from].edges = edges;
    }

    fn pass(&mut self, mut target: Target, Edge { to, step }: Edge) {
        if step != NO_STEP && target.location.object != UNKNOWN {
            target.location.offsets = target.location.offsets.after(self.steps[step]);
        }
        self.add(to, target);
    }

    /// Adds the indirect flows that come of the pointer having this target.
    pub fn notify(&mut self, pointer: NodeId, target: Target) {
        let watchers = std::mem::take(&mut self.details[pointer].watchers);
        self.details[pointer].watchers = self.fire_each(watchers, target);
        let key = (pointer, target.location.object);
        if self.nodes[pointer].has_object_watchers
            && let Some(watchers) = self.object_watchers.remove(&key)
        {
            let left = self.fire_each(watchers, target);
            self.object_watchers.extend((!left.is_empty()).then_some((key, left)));
        }
    }

    /// Gives those that may have more to add. A trigger makes no watcher, so none is lost.
    fn fire_each(&mut self, mut watchers: Watchers, target: Target) -> Watchers {
        watchers.retain(|&mut Watcher { node, trigger }| {
            self.fire(node, self.triggers[trigger], target)
        });
        watchers
    }

    /// Gives whether another target could give the node more.
    fn fire(&mut self, node: NodeId, trigger: Trigger, target: Target) -> bool {
        if self.nodes[node].is_final {
            return false;
        }
        let mut inputs = self.spare_lists.pop().unwrap_or_default();
        self.rules.fire(self.details[node].node, trigger, target, &mut inputs);
        let is_open = inputs.is_empty() || matches!(trigger, Trigger::Load { .. });
        self.connect(inputs, node, true);
        is_open
    }

    /// Adds what both the target and the node's bound allow. Offsets are thus Andersen's, which
    /// ends cycles of pointer arithmetic.
    pub fn add(&mut self, id: NodeId, target: Target) {
        let data = &self.nodes[id];
        if data.is_final {
            return;
        }
        let Some(bound) = data.bound else {
            self.insert(id, target, None);
            return;
        };
        let (bound, location) = (&self.rules.bounds[bound], target.location);
        let objects = &self.rules.graph.andersen.objects;
        let same_object = in_object(bound, location.object);
        if let Ok(index) = bound[same_object.clone()].binary_search(&location) {
            self.insert(id, target, Some(same_object.start + index));
            return;
        }
        if bound.first() == Some(&Location::UNKNOWN) && objects[location.object].escaped {
            return self.insert_escaped(id, target);
        }
        let members = |range: Range<usize>| range.map(|index| (index, bound[index]));
        let allowed: SmallVec<[(usize, Location); 4]> = match location.object {
            UNKNOWN => {
                members(0..bound.len()).filter(|(_, at)| objects[at.object].escaped).collect()
            }
            _ => {
                members(same_object).filter(|(_, at)| at.offsets.meets(location.offsets)).collect()
            }
        };
        for (index, location) in allowed {
            self.insert(id, Target { location, ..target }, Some(index));
        }
    }

    /// The node's bound starts with `unknown`.
    fn insert_escaped(&mut self, id: NodeId, Target { mut location, .. }: Target) {
        if location.offsets != Offsets::START {
            location.offsets = Offsets::ANY;
        }
        if !self.nodes[id].members.contains(0) && self.insert(id, location.into(), None) {
            self.details[id].named_escapes += 1;
            if self.details[id].named_escapes > NAMED_ESCAPES {
                self.insert(id, Location::UNKNOWN.into(), Some(0));
            }
        }
    }

    /// `index` is the location's in the node's bound. Gives whether the target is news.
    fn insert(&mut self, id: NodeId, target: Target, index: Option<usize>) -> bool {
        let data = &mut self.nodes[id];
        let index = index.filter(|_| target.context == ANY);
        let is_news = match index {
            _ if data.is_final => false,
            Some(index @ ..Members::CAPACITY) => data.members.insert(index),
            _ => {
                let others = &mut self.details[id].others;
                let position = others.binary_search(&target).err();
                position.map(|position| others.insert(position, target)).is_some()
            }
        };
        if !is_news {
            return false;
        }
        if index.is_some() {
            data.missing -= 1;
            data.is_final = data.missing == 0;
        }
        self.news.push((id, target));
        true
    }
}
