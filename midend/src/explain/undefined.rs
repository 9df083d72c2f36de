//! Why a node is ⊥: the shortest path to it from F, with a few words on each step.

use super::{Reasons, Step};
use crate::memory::effects::{Source, Target};
use crate::memory::regions::ESCAPED;
use crate::memory::ssa::Origin;
use crate::points_to::Site;
use crate::vfg::{Edge, Flow, Kind, Node, UNDEFINED, Update};
use usher_ir::{Op, UnaryOp};

/// A longer path loses its middle.
const MOST_STEPS: usize = 40;
/// Through nested calls, a shortest path can be exponentially long. Only this much is followed.
const MOST_EDGES: usize = 10_000;

impl Reasons<'_> {
    pub(super) fn path(&self, node: Node) -> Vec<Step> {
        let graph = &self.flow.graph;
        let mut edges: Vec<&Edge> = Vec::new();
        for edge in self.paths.backward(node).take(MOST_EDGES).map(|id| &graph.edges[id]) {
            // The paper has no node for these, and the next step says as much.
            let is_implied = match (graph.kinds[edge.to], edges.last()) {
                (Kind::Written(..), Some(next)) => {
                    matches!(graph.kinds[next.to], Kind::Version(..))
                }
                (kind, next) => {
                    next.is_some() && matches!(kind, Kind::Gather(_) | Kind::Scatter(_))
                }
            };
            edges.extend((!is_implied).then_some(edge));
        }
        edges.reverse();
        let gap = |text: String| Step { node: "…".into(), text, place: None };
        let mut steps = Vec::new();
        match self.paths.distance(node) {
            None => steps.push(gap("Γ ran out of budget, and let any return match".into())),
            Some(length) if length as usize > MOST_EDGES => steps.push(gap("many steps".into())),
            Some(_) => {}
        }
        let (half, omitted) = (MOST_STEPS / 2, edges.len().saturating_sub(MOST_STEPS));
        for (index, edge) in edges.into_iter().enumerate() {
            if !(half..half + omitted).contains(&index) {
                let (node, place) = (self.names.node(edge.to), self.place(edge.to));
                steps.push(Step { node, text: self.arrival(edge), place });
            } else if index == half {
                steps.push(gap(format!("{omitted} more")));
            }
        }
        steps
    }

    /// How an undefined value gets to the edge's end.
    pub(super) fn arrival(&self, edge: &Edge) -> String {
        let kinds = &self.flow.graph.kinds;
        let callee = || self.home(edge.from).map_or("", |(callee, _)| self.function_name(callee));
        match (edge.flow, kinds[edge.from], kinds[edge.to]) {
            (Flow::Call(call), ..) => {
                let call = self.places.of_site(call);
                format!("passed in by {}, on its line {}", call.function, call.line)
            }
            (Flow::Return(_), ..) => format!("comes back from {}", callee()),
            (_, Kind::Written(site, number), Kind::Version(..))
            | (_, _, Kind::Written(site, number)) => self.written(site, number).into(),
            (_, _, Kind::Version(function, version, update)) => {
                match (&self.flow.ssa[function].versions[version].origin, update) {
                    (_, Some(Update::SemiStrong(_))) => {
                        "a semi-strong update leaves the older objects".into()
                    }
                    (Origin::Chi { .. }, _) => {
                        format!(
                            "survives a weak update, since {}",
                            self.weakness(function, version)
                        )
                    }
                    (Origin::Phi { .. } | Origin::Entry, _) => "paths join".into(),
                }
            }
            (_, _, Kind::Flat(region)) => {
                format!("has no versions, since {}", self.flatness(region))
            }
            (_, _, Kind::Value(site)) => self.computed(edge.from, site),
            (_, _, Kind::Contents(site)) => self.read(edge.from, site, "read as a block"),
            (_, _, Kind::Result(_)) => "returned with no check".into(),
            (_, _, Kind::EscapedResults) => "any indirect call may get it".into(),
            (_, _, Kind::Gather(_) | Kind::Scatter(_) | Kind::Undefined) => {
                "several flat regions".into()
            }
        }
    }

    fn written(&self, site: Site, number: u32) -> &'static str {
        let effect = self.flow.regions.accesses_of(site)[number as usize].effect;
        match (effect.action.source(), effect.target) {
            (Some(Source::Undefined), Target::New) => "allocated with undefined bytes",
            (Some(Source::Undefined), Target::Slot(_)) => "declared with no value",
            (Some(Source::Undefined), _) => "freed or poisoned",
            (Some(Source::Contents), _) => "copied",
            _ => "stored",
        }
    }

    fn computed(&self, from: Node, site: Site) -> String {
        match self.names.module.functions[site.function].op(site.value) {
            Op::Undef => "has no value yet".into(),
            Op::Param(_) => "unseen code may pass anything".into(),
            Op::Call(_) if from == UNDEFINED => "unseen code may return anything".into(),
            Op::Call(_) => "comes back from an indirect call".into(),
            Op::Check { .. } => "used".into(),
            Op::Phi(_) => "paths join".into(),
            Op::Unary(UnaryOp::Copy, _) => "copied".into(),
            op if op.is_arithmetic() => "computed".into(),
            _ => self.read(from, site, "loaded"),
        }
    }

    fn read(&self, from: Node, site: Site, verb: &str) -> String {
        let regions = &self.flow.regions;
        let is_flat = matches!(self.flow.graph.kinds[from], Kind::Flat(_) | Kind::Gather(_));
        let reads =
            regions.accesses_of(site).iter().filter(|it| it.effect.action.source().is_none());
        let mut escaped = reads.filter(|access| regions.touched(access).contains(&ESCAPED));
        match escaped.next().map(|access| access.effect.target) {
            Some(Target::At { pointer, .. } | Target::Around(pointer))
                if is_flat && regions.distinguishes =>
            {
                format!("{verb}; {}", self.escaped_targets(site.function, pointer))
            }
            _ => verb.into(),
        }
    }
}
