//! Wave propagation (Pereira and Berlin): closes the constraint graph.
//!
//! Each wave collapses the cycles that new locations can reach, and then moves those locations
//! through the rest in topological order, so that a node hands on all of its news at once.

use super::graph::{Constraint, Graph, LocationId, Node};
use super::rules::Rules;
use super::{Extent, Location, Step};
use crate::components::Components;

pub fn solve(rules: &mut Rules) {
    let mut components = Components::default();
    while !rules.graph.dirty.is_empty() || !rules.graph.late.is_empty() {
        while let Some((node, constraint)) = rules.graph.late.pop() {
            let node = rules.graph.leader(node);
            let set = rules.graph.nodes[node].set.clone();
            apply(rules, constraint, &set);
        }
        for node in collapse_cycles(&mut rules.graph, &mut components) {
            visit(rules, node);
        }
    }
}

/// Gives the nodes that the dirty ones reach, in topological order.
fn collapse_cycles(graph: &mut Graph, components: &mut Components<Node>) -> Vec<Node> {
    let mut roots = std::mem::take(&mut graph.dirty);
    roots.retain(|&node| !graph.nodes[node].fresh.is_empty());
    let found = components.find(roots, |node, successors| {
        for index in 0..graph.nodes[node].successors.len() {
            let successor = graph.leader(graph.nodes[node].successors[index]);
            graph.nodes[node].successors[index] = successor;
            successors.push(successor);
        }
    });
    let mut order = Vec::new();
    for component in found.rev() {
        let leader = component[0];
        order.push(leader);
        if component.len() == 1 {
            continue;
        }
        for &member in &component[1..] {
            graph.collapse(leader, member);
        }
        let mut successors = std::mem::take(&mut graph.nodes[leader].successors);
        successors.iter_mut().for_each(|successor| *successor = graph.leader(*successor));
        successors.sort_unstable();
        successors.dedup();
        successors.retain(|&successor| successor != leader);
        let data = &mut graph.nodes[leader];
        data.successors = successors;
        data.constraints.sort_unstable();
        data.constraints.dedup();
        // The members' edges have not all seen the same locations.
        data.fresh = data.set.clone();
    }
    order
}

fn visit(rules: &mut Rules, node: Node) {
    let fresh = std::mem::take(&mut rules.graph.nodes[node].fresh);
    if fresh.is_empty() {
        return;
    }
    for index in 0..rules.graph.nodes[node].successors.len() {
        rules.graph.add(rules.graph.nodes[node].successors[index], &fresh);
    }
    for index in 0..rules.graph.nodes[node].constraints.len() {
        apply(rules, rules.graph.nodes[node].constraints[index], &fresh);
    }
}

fn apply(rules: &mut Rules, constraint: Constraint, locations: &[LocationId]) {
    for &location in locations {
        let graph = &mut rules.graph;
        let Location { object, offsets } = graph.locations[location];
        let extent =
            |offset: u32, size| Extent { offsets: offsets.after(Step::Field(offset.into())), size };
        match constraint {
            Constraint::Step { step, to } => {
                let stepped = graph.location(object, offsets.after(step));
                graph.add(to, &[stepped]);
            }
            Constraint::Load { offset, size, to } => {
                let cell = graph.read_cell(object, extent(offset, size));
                graph.flow(cell, to);
            }
            Constraint::Store { .. } if graph.objects[object].read_only => {}
            Constraint::Store { offset, size, from } => {
                let cell = graph.write_cell(object, extent(offset, size));
                graph.flow(from, cell);
            }
            Constraint::Call(call) => rules.call_object(call, object),
            Constraint::Escape => rules.escape(object),
        }
    }
}
