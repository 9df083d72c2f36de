//! One function's part of the value-flow graph, with the nodes outside it that it touches.
//!
//! As in the paper, an edge goes straight from a stored value to its χ.

use super::{Anchor, Explainer, Reasons};
use crate::points_to::Site;
use crate::vfg::{EdgeId, Flow, Kind, Node, Update};
use rustc_hash::FxHashMap;
use serde::Serialize;
use usher_ir::{FuncId, Op};

#[derive(Default)]
pub struct Drawing {
    /// The function's own come first, in the order of its text.
    pub nodes: Vec<DrawnNode>,
    pub own: usize,
    pub edges: Vec<DrawnEdge>,
}

pub struct DrawnNode {
    pub name: String,
    pub shape: Shape,
    pub home: Option<(FuncId, Anchor)>,
    /// The length of the shortest path from F. `None` is ⊤.
    pub distance: Option<u32>,
    /// Why flat memory is flat.
    pub remark: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Root,
    Value,
    Memory,
    Check,
}

pub struct DrawnEdge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    /// By Opt II.
    pub is_cut: bool,
    /// What happens on it, if it is the edge by which Γ's search first comes to its end.
    pub arrival: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EdgeKind {
    Direct,
    Memory,
    /// The edge that a semi-strong update puts in.
    Bypass,
    Call,
    Return,
}

struct Draughtsman<'a> {
    reasons: &'a Reasons<'a>,
    function: FuncId,
    drawing: Drawing,
    numbers: FxHashMap<Node, usize>,
}

impl Explainer<'_> {
    /// `None` for full instrumentation.
    pub fn drawing(&self, function: FuncId) -> Option<Drawing> {
        let reasons = self.reasons.as_ref()?;
        let (graph, own) = (&reasons.flow.graph, own_nodes(reasons, function));
        let drawing = Drawing { own: own.len(), ..Drawing::default() };
        let mut draughtsman =
            Draughtsman { reasons, function, drawing, numbers: FxHashMap::default() };
        own.iter().for_each(|&node| _ = draughtsman.number(node));
        for &node in &own {
            graph.incoming(node).for_each(|(edge, _)| draughtsman.edge(edge));
            let is_outside = |to| reasons.home(to).is_none_or(|(home, _)| home != function);
            let leaving = graph.outgoing(node).filter(|(_, edge)| is_outside(edge.to));
            leaving.for_each(|(edge, _)| draughtsman.edge(edge));
        }
        Some(draughtsman.drawing)
    }
}

fn own_nodes(reasons: &Reasons, function: FuncId) -> Vec<Node> {
    let (flow, body) = (reasons.flow, &reasons.names.module.functions[function]);
    let (graph, ssa) = (&flow.graph, &flow.ssa[function]);
    let version = |&version| graph.version(function, version);
    let is_used = |&node: &Node| graph.outgoing(node).next().is_some();
    let mut nodes: Vec<Node> = Vec::new();
    for anchor in Anchor::all(body) {
        match anchor {
            Anchor::Header => {
                let params = body.insts.indices().filter(|&it| matches!(body.op(it), Op::Param(_)));
                nodes.extend(
                    params.filter_map(|value| graph.node(Kind::Value(Site { function, value }))),
                );
                nodes.extend(ssa.entries.values().map(version).filter(is_used));
                nodes.sort_unstable();
            }
            Anchor::Join(block) => {
                nodes.extend(ssa.phis.get(&block).into_iter().flatten().map(version))
            }
            Anchor::Instruction(value) => {
                let site = Site { function, value };
                let accesses = 0..flow.regions.accesses_of(site).len() as u32;
                let kinds = [Kind::Value(site), Kind::Contents(site)].into_iter();
                let kinds = kinds.chain(accesses.map(|number| Kind::Written(site, number)));
                nodes.extend(
                    kinds
                        .filter_map(|it| graph.node(it))
                        .filter(|&it| !is_drawn_through(reasons, it)),
                );
                nodes.extend(
                    ssa.annotations.get(&value).into_iter().flat_map(|it| &it.chis).map(version),
                );
            }
            Anchor::Terminator(_) => {}
        }
    }
    nodes.extend(graph.node(Kind::Result(function)));
    nodes
}

fn is_drawn_through(reasons: &Reasons, node: Node) -> bool {
    let graph = &reasons.flow.graph;
    matches!(graph.kinds[node], Kind::Written(..))
        && graph.outgoing(node).all(|(_, edge)| matches!(graph.kinds[edge.to], Kind::Version(..)))
}

impl Draughtsman<'_> {
    fn number(&mut self, node: Node) -> usize {
        if let Some(&number) = self.numbers.get(&node) {
            return number;
        }
        let (reasons, home) = (self.reasons, self.reasons.home(node));
        let name = match home {
            Some((other, _)) if other != self.function => {
                format!("{}: {}", reasons.function_name(other), reasons.names.node(node))
            }
            _ => reasons.names.node(node),
        };
        let distance =
            reasons.is_bottom(node).then(|| reasons.paths.distance(node).unwrap_or(u32::MAX));
        let (shape, remark) = (self.shape(node), self.remark(node));
        self.numbers.insert(node, self.drawing.nodes.len());
        self.drawing.nodes.push(DrawnNode { name, shape, home, distance, remark });
        self.drawing.nodes.len() - 1
    }

    fn shape(&self, node: Node) -> Shape {
        match self.reasons.flow.graph.kinds[node] {
            Kind::Undefined => Shape::Root,
            Kind::Value(site) => {
                match self.reasons.names.module.functions[site.function].op(site.value) {
                    Op::Check { .. } => Shape::Check,
                    _ => Shape::Value,
                }
            }
            Kind::Result(_) | Kind::EscapedResults => Shape::Value,
            _ => Shape::Memory,
        }
    }

    fn remark(&self, node: Node) -> Option<String> {
        let reasons = self.reasons;
        match reasons.flow.graph.kinds[node] {
            Kind::Undefined => Some("The root, from which every undefined value comes".into()),
            Kind::Flat(region) => {
                Some(format!("It has no versions, since {}", reasons.flatness(region)))
            }
            Kind::Gather(footprint) | Kind::Scatter(footprint) => {
                let regions = reasons.flow.regions.footprints[footprint].regions.iter();
                let flat = regions.filter(|&&region| !reasons.flow.mod_ref.versioned[region]);
                let mut names = flat.map(|&region| reasons.names.region(region));
                Some(format!("It joins regions that have no versions, such as {}", names.next()?))
            }
            _ => None,
        }
    }

    fn edge(&mut self, id: EdgeId) {
        let (reasons, graph) = (self.reasons, &self.reasons.flow.graph);
        let edge = &graph.edges[id];
        let (first, from) = match is_drawn_through(reasons, edge.from) {
            false => (id, edge.from),
            true => match graph.incoming(edge.from).next() {
                Some((first, stored)) => (first, stored.from),
                None => return,
            },
        };
        let kind = match (edge.flow, graph.kinds[edge.from], graph.kinds[edge.to]) {
            (Flow::Call(_), ..) => EdgeKind::Call,
            (Flow::Return(_), ..) => EdgeKind::Return,
            (_, Kind::Version(..), Kind::Version(.., Some(Update::SemiStrong(_)))) => {
                EdgeKind::Bypass
            }
            _ if [edge.from, edge.to].iter().any(|&end| self.shape(end) == Shape::Memory) => {
                EdgeKind::Memory
            }
            _ => EdgeKind::Direct,
        };
        let is_first =
            reasons.is_bottom(edge.to) && reasons.paths.backward(edge.to).next() == Some(id);
        let drawn = DrawnEdge {
            from: self.number(from),
            to: self.number(edge.to),
            kind,
            is_cut: [first, id].iter().any(|it| reasons.flow.cut.contains(it.index())),
            arrival: is_first.then(|| reasons.arrival(edge)),
        };
        self.drawing.edges.push(drawn);
    }
}
