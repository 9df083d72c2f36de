//! Flow-sensitive points-to analyses, which sharpen Andersen's answer along def-use chains.
//!
//! They are built as SVF builds its own. The `graph` says where pointers may flow, the `rules` say
//! what does flow there, and a solver says in which order: `flow` takes the whole program object by
//! object, and `demand` goes back from one query. Both keep what they have found in a `network`.
//!
//! No answer is larger than Andersen's, and each has every address that a run can see.

mod contexts;
mod demand;
mod flow;
mod graph;
mod members;
mod network;
mod rules;
#[cfg(test)]
mod tests;

pub use contexts::Sensitivity;
pub use demand::{Budget, Demand};
pub use graph::Graph;

use crate::Partition;
use crate::points_to::{Location, PointsTo, Site};
use usher_ir::Module;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Andersen,
    Flow,
    Demand(Budget),
    DemandInContext(Budget),
}

/// One of the analyses, ready for queries.
pub enum Solver<'a> {
    Andersen(&'a PointsTo),
    Flow(Box<network::Network<'a>>),
    Demand(Box<Demand<'a>>),
}

impl<'a> Solver<'a> {
    pub fn new(graph: &'a Graph<'a>, method: Method) -> Solver<'a> {
        let demand =
            |sensitivity, budget| Solver::Demand(Demand::new(graph, sensitivity, budget).into());
        match method {
            Method::Andersen => Solver::Andersen(graph.andersen),
            Method::Flow => Solver::Flow(flow::solve(graph).into()),
            Method::Demand(budget) => demand(Sensitivity::Flow, budget),
            Method::DemandInContext(budget) => demand(Sensitivity::Context, budget),
        }
    }

    /// Sorted.
    pub fn points_to(&mut self, site: Site) -> Vec<Location> {
        match self {
            Solver::Andersen(andersen) => andersen.of(site.function, site.value).into(),
            Solver::Flow(network) => network.locations(site),
            Solver::Demand(demand) => demand.points_to(site),
        }
    }

    pub fn may_alias(&mut self, andersen: &PointsTo, a: Site, b: Site) -> bool {
        if let Solver::Demand(demand) = self {
            return demand.may_alias(a, b);
        }
        let (a, b) = (self.points_to(a), self.points_to(b));
        a.iter().any(|&a| b.iter().any(|&b| andersen.may_alias(a, b)))
    }
}

/// Andersen's result with every set replaced by the method's. A value-flow graph that is built from
/// this is sparser, and has more strong updates.
pub fn refine(
    module: &Module,
    mut points_to: PointsTo,
    partition: Partition,
    method: Method,
) -> PointsTo {
    let graph = Graph::new(module, &points_to, partition);
    let mut solver = Solver::new(&graph, method);
    let answers = graph.pointers().map(|site| (site, solver.points_to(site))).collect();
    drop(solver);
    points_to.sharpen(module, answers);
    points_to
}
