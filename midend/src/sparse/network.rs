//! What a solver has found so far: the nodes that it has met, the refined edges between them, and
//! the targets that have reached each. All three only grow.
//!
//! A node never gets more than Andersen's set. So one that has all of it is final, whatever else
//! flows in, and that ends many searches early.

use super::Graph;
use super::contexts::{ANY, Sensitivity};
use super::rules::{Input, Kind, Node, Rules, Target, Trigger, in_object};
use crate::points_to::{Location, Offsets, SetId, Site, Step, UNKNOWN, normalize};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{FuncId, Value};

index_vec::define_index_type! {
    pub struct NodeId = u32;
}

/// Where Andersen has `unknown`, a set names at most this many escaped locations in its stead.
const NAMED_ESCAPES: u8 = 8;

pub struct NodeData {
    node: Node,
    bound: Option<SetId>,
    /// Sorted.
    pub set: SmallVec<[Target; 1]>,
    /// The nodes that it flows from or watches.
    pub needs: SmallVec<[NodeId; 4]>,
    users: SmallVec<[User; 2]>,
    /// How much of the bound is not in the set.
    missing: u32,
    named_escapes: u8,
    is_expanded: bool,
    /// The set is the answer.
    pub is_final: bool,
}

#[derive(Clone, Copy)]
struct User {
    node: NodeId,
    how: Use,
}

/// The numbers are positions in `Network::steps` and `Network::triggers`.
#[derive(Clone, Copy)]
enum Use {
    Copy,
    Step(u32),
    Watch(u32),
}

pub struct Network<'a> {
    pub rules: Rules<'a>,
    pub nodes: IndexVec<NodeId, NodeData>,
    /// The targets that a node has not yet handed on.
    pub news: Vec<(NodeId, Target)>,
    values: IndexVec<FuncId, IndexVec<Value, Option<NodeId>>>,
    others: FxHashMap<Node, NodeId>,
    /// The edges that triggers have given.
    fired: FxHashSet<(NodeId, NodeId)>,
    steps: Vec<Step>,
    triggers: Vec<Trigger>,
    spare_lists: Vec<Vec<Input>>,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph<'a>, sensitivity: Sensitivity) -> Network<'a> {
        let functions = graph.module.functions.iter();
        Network {
            rules: Rules::new(graph, sensitivity),
            nodes: IndexVec::new(),
            news: Vec::new(),
            values: functions.map(|body| index_vec![None; body.insts.len()]).collect(),
            others: FxHashMap::default(),
            fired: FxHashSet::default(),
            steps: Vec::new(),
            triggers: Vec::new(),
            spare_lists: Vec::new(),
        }
    }

    pub fn id(&mut self, node: Node) -> NodeId {
        let create = || {
            let bound = self.rules.bound(node);
            let missing = bound.map_or(u32::MAX, |bound| self.rules.bounds[bound].len() as u32);
            self.nodes.push(NodeData {
                node,
                bound,
                set: SmallVec::new(),
                needs: SmallVec::new(),
                users: SmallVec::new(),
                missing,
                named_escapes: 0,
                is_expanded: false,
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

    /// What has reached the value, in any context.
    pub fn locations(&mut self, site: Site) -> Vec<Location> {
        let id = self.id(Node::of(site));
        let mut set = self.nodes[id].set.iter().map(|target| target.location).collect();
        normalize(&mut set, &self.rules.graph.andersen.objects);
        set
    }

    /// Gives the node the inputs that hang on no pointer, unless it has them.
    pub fn expand(&mut self, id: NodeId) {
        let data = &mut self.nodes[id];
        if !std::mem::replace(&mut data.is_expanded, true) && !data.is_final {
            let mut inputs = self.spare_lists.pop().unwrap_or_default();
            self.rules.inputs(data.node, &mut inputs);
            self.connect(inputs, id, false);
        }
    }

    fn connect(&mut self, mut inputs: Vec<Input>, to: NodeId, may_repeat: bool) {
        for input in inputs.drain(..) {
            let (from, how) = match input {
                _ if self.nodes[to].is_final => break,
                Input::Target(target) => {
                    self.add(to, target);
                    continue;
                }
                Input::Flow(from, Step::NONE) => (from, Use::Copy),
                Input::Flow(from, step) => (from, Use::Step(push(&mut self.steps, step))),
                Input::Watch(from, trigger) => {
                    (from, Use::Watch(push(&mut self.triggers, trigger)))
                }
            };
            let (from, user) = (self.id(from), User { node: to, how });
            if may_repeat && !self.fired.insert((from, to)) {
                continue;
            }
            self.nodes[to].needs.push(from);
            if !self.nodes[from].is_final {
                self.nodes[from].users.push(user);
            }
            for target in self.nodes[from].set.clone() {
                self.pass(target, user);
            }
        }
        self.spare_lists.push(inputs);
    }

    /// COMPO: moves a target one step along the edges that leave the node.
    pub fn spread(&mut self, from: NodeId, target: Target) {
        self.pass_to_each(from, target, |how| !matches!(how, Use::Watch(_)));
    }

    /// Adds the indirect flows that come of the pointer having this target.
    pub fn notify(&mut self, pointer: NodeId, target: Target) {
        self.pass_to_each(pointer, target, |how| matches!(how, Use::Watch(_)));
    }

    fn pass_to_each(&mut self, from: NodeId, target: Target, is_chosen: impl Fn(Use) -> bool) {
        for index in 0..self.nodes[from].users.len() {
            let user = self.nodes[from].users[index];
            if is_chosen(user.how) {
                self.pass(target, user);
            }
        }
    }

    fn pass(&mut self, mut target: Target, User { node: to, how }: User) {
        match how {
            _ if self.nodes[to].is_final => {}
            Use::Copy => self.add(to, target),
            Use::Step(step) => {
                if target.location.object != UNKNOWN {
                    target.location.offsets =
                        target.location.offsets.after(self.steps[step as usize]);
                }
                self.add(to, target);
            }
            Use::Watch(trigger) => {
                let mut inputs = self.spare_lists.pop().unwrap_or_default();
                let trigger = self.triggers[trigger as usize];
                self.rules.fire(self.nodes[to].node, trigger, target, &mut inputs);
                self.connect(inputs, to, true);
            }
        }
    }

    /// Adds what both the target and the node's bound allow. Offsets are thus Andersen's, which
    /// ends cycles of pointer arithmetic.
    pub fn add(&mut self, id: NodeId, target: Target) {
        let Some(bound) = self.nodes[id].bound else {
            self.insert(id, target);
            return;
        };
        let (bound, location) = (&self.rules.bounds[bound], target.location);
        let objects = &self.rules.graph.andersen.objects;
        if bound.binary_search(&location).is_ok() {
            return self.insert_from_bound(id, target);
        }
        if bound.first() == Some(&Location::UNKNOWN) && objects[location.object].escaped {
            return self.insert_escaped(id, target);
        }
        let allowed: SmallVec<[Location; 4]> = match location.object {
            UNKNOWN => bound.iter().copied().filter(|at| objects[at.object].escaped).collect(),
            object => (in_object(bound, object).iter().copied())
                .filter(|at| at.offsets.meets(location.offsets))
                .collect(),
        };
        for location in allowed {
            self.insert_from_bound(id, Target { location, ..target });
        }
    }

    fn insert_from_bound(&mut self, id: NodeId, target: Target) {
        if self.insert(id, target) && target.context == ANY {
            let data = &mut self.nodes[id];
            data.missing -= 1;
            data.is_final = data.missing == 0;
        }
    }

    fn insert_escaped(&mut self, id: NodeId, Target { mut location, .. }: Target) {
        if location.offsets != Offsets::START {
            location.offsets = Offsets::ANY;
        }
        let has_unknown = self.nodes[id].set.first() == Some(&Location::UNKNOWN.into());
        if !has_unknown && self.insert(id, location.into()) {
            self.nodes[id].named_escapes += 1;
            if self.nodes[id].named_escapes > NAMED_ESCAPES {
                self.insert_from_bound(id, Location::UNKNOWN.into());
            }
        }
    }

    /// Gives whether it is news.
    fn insert(&mut self, id: NodeId, target: Target) -> bool {
        let data = &mut self.nodes[id];
        let (false, Err(position)) = (data.is_final, data.set.binary_search(&target)) else {
            return false;
        };
        data.set.insert(position, target);
        self.news.push((id, target));
        true
    }
}

fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}
