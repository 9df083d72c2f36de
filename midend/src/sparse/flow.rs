//! Whole-program flow-sensitive analysis as reachability (Li, Cifuentes and Keynes, Algorithm 3).
//!
//! It starts from the direct flows and takes one object at a time. The nodes that the object reaches
//! are its pointed-to-by set, and the loads and stores through those give its indirect flows. Objects
//! come in escape order, so that the set is complete by then unless the object lies on a cycle.

use super::network::{Network, NodeId};
use super::rules::{Node, Target};
use super::{Graph, Sensitivity};
use crate::components::Components;
use crate::points_to::{Extent, ObjectId, PointsTo, UNKNOWN};
use index_vec::{IndexVec, index_vec};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub fn solve<'a>(graph: &'a Graph<'a>) -> Network<'a> {
    let mut network = Network::new(graph, Sensitivity::Flow);
    graph.pointers().for_each(|site| _ = network.id(Node::of(site)));
    let mut waiting = Waiting::new(graph.andersen);
    let mut expanded = 0;
    loop {
        while expanded < network.nodes.len() {
            network.expand(NodeId::new(expanded));
            expanded += 1;
        }
        network.news.drain(..).for_each(|news| waiting.push(news));
        let Some(mut pointed_to_by) = waiting.pop() else { return network };

        // Algorithm 1. What an edge carries is always in the same object, unless that is `unknown`.
        let mut watched = Vec::new();
        while let Some((node, target)) = pointed_to_by.pop_front() {
            network.spread(node, target);
            watched.extend(network.nodes[node].is_watched.then_some((node, target)));
            for news in network.news.drain(..) {
                let is_same = news.1.location.object == target.location.object;
                if is_same { pointed_to_by.push_back(news) } else { waiting.push(news) }
            }
        }
        // Algorithm 2.
        watched.into_iter().for_each(|(pointer, target)| network.notify(pointer, target));
    }
}

/// The objects whose pointed-to-by sets have new members.
struct Waiting {
    ranks: IndexVec<ObjectId, usize>,
    members: IndexVec<ObjectId, Vec<(NodeId, Target)>>,
    queue: BinaryHeap<Reverse<(usize, ObjectId)>>,
}

impl Waiting {
    fn new(andersen: &PointsTo) -> Waiting {
        let members = index_vec![Vec::new(); andersen.objects.len()];
        Waiting { ranks: escape_order(andersen), members, queue: BinaryHeap::new() }
    }

    fn push(&mut self, news: (NodeId, Target)) {
        let object = news.1.location.object;
        if self.members[object].is_empty() {
            self.queue.push(Reverse((self.ranks[object], object)));
        }
        self.members[object].push(news);
    }

    fn pop(&mut self) -> Option<VecDeque<(NodeId, Target)>> {
        let Reverse((_, object)) = self.queue.pop()?;
        Some(std::mem::take(&mut self.members[object]).into())
    }
}

/// Definition 2: an object ranks after each that may hold its address. `unknown` is first.
fn escape_order(andersen: &PointsTo) -> IndexVec<ObjectId, usize> {
    let held_by = |object: ObjectId, held: &mut Vec<ObjectId>| {
        let mut sets: Vec<_> = andersen.written_to(object, Extent::WHOLE).collect();
        sets.sort_unstable();
        sets.dedup();
        held.extend(sets.into_iter().flat_map(|set| &andersen.sets[set]).map(|at| at.object));
    };
    let mut ranks = index_vec![0; andersen.objects.len()];
    let mut components = Components::default();
    let order = components.find(andersen.objects.indices().collect(), held_by).rev().flatten();
    order.zip(1..).for_each(|(&object, rank)| ranks[object] = rank);
    ranks[UNKNOWN] = 0;
    ranks
}
