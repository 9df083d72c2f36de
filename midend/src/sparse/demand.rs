//! SUPA's solver (Sui and Xue, section 4): answers one query by going back along the edges that it
//! needs, within a budget.
//!
//! What a search completes is cached for later ones. A search that runs out of budget takes the
//! answer of the next stage: context-sensitive, then flow-sensitive, then Andersen's.

use super::network::{Network, NodeId};
use super::rules::{Node, Target};
use super::{Graph, Sensitivity};
use crate::points_to::{Location, Site};
use index_vec::IndexVec;

/// The most edges that one query may traverse in one stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget(pub u64);

impl Budget {
    /// The paper's.
    pub const DEFAULT: Budget = Budget(10_000);
    pub const UNLIMITED: Budget = Budget(u64::MAX);
}

pub struct Demand<'a> {
    network: Network<'a>,
    budget: Budget,
    next_stage: Option<Box<Demand<'a>>>,
    /// For the nodes in `visited`.
    visits: IndexVec<NodeId, Option<Visit>>,
    visited: Vec<NodeId>,
    path: Vec<Frame>,
    /// The edges that all queries have traversed in this stage.
    steps: u64,
    /// The queries that this stage gave up.
    pub exhausted: usize,
}

#[derive(Clone, Copy)]
struct Visit {
    /// How many of the node's needs the search has followed.
    followed: u32,
    /// Where the node last stood on the path.
    depth: u32,
}

struct Frame {
    node: NodeId,
    /// How many nodes had been visited when the search went on from this one.
    visited: usize,
}

impl<'a> Demand<'a> {
    pub fn new(graph: &'a Graph<'a>, sensitivity: Sensitivity, budget: Budget) -> Demand<'a> {
        let next_stage = (sensitivity == Sensitivity::Context)
            .then(|| Demand::new(graph, Sensitivity::Flow, budget).into());
        let network = Network::new(graph, sensitivity);
        let (visits, visited, path) = Default::default();
        Demand { network, budget, next_stage, visits, visited, path, steps: 0, exhausted: 0 }
    }

    /// The edges that all queries have traversed, in every stage.
    pub fn steps(&self) -> u64 {
        self.steps + self.next_stage.as_ref().map_or(0, |stage| stage.steps())
    }

    /// Sorted.
    pub fn points_to(&mut self, site: Site) -> Vec<Location> {
        self.resolve(site);
        self.network.locations(site)
    }

    /// Unlike their locations, this tells apart the objects that one site makes in two contexts.
    pub fn may_alias(&mut self, a: Site, b: Site) -> bool {
        let [a, b] = [a, b].map(|site| self.resolve(site));
        let network @ Network { rules, .. } = &self.network;
        let may_alias = |a: &Target, b: &Target| {
            rules.graph.andersen.may_alias(a.location, b.location)
                && rules.contexts.overlap(a.context, b.context)
        };
        network.targets(a).any(|a| network.targets(b).any(|b| may_alias(&a, &b)))
    }

    fn resolve(&mut self, site: Site) -> NodeId {
        let root = self.network.id(Node::of(site));
        let is_complete = self.search(root);
        self.path.clear();
        for node in self.visited.drain(..) {
            self.visits[node] = None;
            self.network.nodes[node].is_final |= is_complete;
        }
        if !self.network.nodes[root].is_final {
            // Section 4.3, forward reuse: a later search that comes here would fail too.
            self.exhausted += 1;
            let coarser = match &mut self.next_stage {
                Some(next_stage) => next_stage.points_to(site),
                None => self.network.rules.graph.andersen.of(site.function, site.value).into(),
            };
            coarser.into_iter().for_each(|location| self.network.add(root, location.into()));
            self.network.nodes[root].is_final = true;
            self.propagate();
        }
        root
    }

    /// Gives whether it followed every need of every node in `visited`, which makes them final.
    fn search(&mut self, root: NodeId) -> bool {
        let limit = self.steps.saturating_add(self.budget.0);
        self.enter(root);
        // Section 4.1.1: on a cycle, a node that was left may since have got new needs.
        loop {
            let (before, mut index) = (self.steps, 0);
            while self.follow_needs(limit) && !self.network.nodes[root].is_final {
                let Some(&node) = self.visited.get(index) else { break };
                self.push(node);
                index += 1;
            }
            if !self.path.is_empty() || self.network.nodes[root].is_final {
                return false;
            } else if self.steps == before {
                return true;
            }
        }
    }

    /// Searches depth first until the path is empty. Gives false if the budget ran out.
    fn follow_needs(&mut self, limit: u64) -> bool {
        while let Some(&Frame { node, visited }) = self.path.last() {
            let data = &self.network.nodes[node];
            if data.is_final {
                // What was visited for its sake is not needed after all.
                self.visited.drain(visited..).for_each(|node| self.visits[node] = None);
            }
            let visit = self.visits[node].as_mut().expect("the path is of visited nodes");
            match self.network.details[node]
                .needs
                .get(visit.followed as usize)
                .filter(|_| !data.is_final)
            {
                None => _ = self.path.pop(),
                Some(_) if self.steps == limit => return false,
                Some(&need) => {
                    self.steps += 1;
                    visit.followed += 1;
                    self.enter(need);
                }
            }
        }
        true
    }

    /// Goes on to a node, unless there is nothing more to find behind it.
    fn enter(&mut self, node: NodeId) {
        self.visits.resize(self.network.nodes.len(), None);
        if !self.network.nodes[node].is_final && self.visits[node].is_none() {
            self.visited.push(node);
            self.push(node);
            self.network.expand(node);
            self.propagate();
        }
    }

    fn push(&mut self, node: NodeId) {
        let followed = self.visits[node].map_or(0, |visit| visit.followed);
        self.visits[node] = Some(Visit { followed, depth: self.path.len() as u32 });
        self.path.push(Frame { node, visited: self.visited.len() });
    }

    /// Hands on all news. The path is cut back to the first node that this makes final.
    fn propagate(&mut self) {
        while let Some((node, target)) = self.network.news.pop() {
            self.network.spread(node, target);
            self.network.notify(node, target);
            if self.network.nodes[node].is_final
                && let Some(&Some(Visit { depth, .. })) = self.visits.get(node)
                && self.path.get(depth as usize).is_some_and(|frame| frame.node == node)
            {
                self.path.truncate(depth as usize + 1);
            }
        }
    }
}
