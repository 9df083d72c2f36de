//! Opt II, redundant check elimination (Algorithm 1).
//!
//! A program halts at its first report. So wherever a check dominates, all that must flow into the
//! checked value is defined, and the edges that leave it there are cut.

use super::closure::must_flow_from;
use crate::gamma::Gamma;
use crate::memory::effects::Action;
use crate::points_to::Site;
use crate::vfg::{EdgeId, Flow, Inputs, Kind, Node, Point, Vfg};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::cfg::{Cfg, Dominators, Visit};
use usher_ir::{FuncId, Op, Value};

/// The edges that carry only defined values, each with the dominating check that shows it.
pub type Redundant = Vec<(EdgeId, Site)>;

pub fn redundant_edges(inputs: &Inputs, graph: &Vfg, gamma: &Gamma) -> Redundant {
    let mut uses: IndexVec<FuncId, FxHashMap<Point, Vec<EdgeId>>> =
        index_vec![FxHashMap::default(); inputs.module.functions.len()];
    for (id, edge) in
        graph.edges.iter_enumerated().filter(|(_, edge)| gamma.may_be_undefined(edge.from))
    {
        let (Kind::Value(Site { function, .. }) | Kind::Version(function, ..)) =
            graph.kinds[edge.from]
        else {
            continue;
        };
        let point = match edge.flow {
            Flow::Local(point) => point,
            Flow::Call(call) => Point::Before(call.value),
            Flow::Return(_) | Flow::Global => continue,
        };
        uses[function].entry(point).or_default().push(id);
    }
    let mut cut = Redundant::new();
    for (function, uses) in uses.iter_enumerated().filter(|(_, uses)| !uses.is_empty()) {
        let checked = Checked {
            inputs,
            graph,
            gamma,
            function,
            nodes: FxHashMap::default(),
            log: Vec::new(),
        };
        checked.cut_dominated(uses, &mut cut);
    }
    cut
}

/// The nodes that the dominating checks have shown to be defined.
struct Checked<'a> {
    inputs: &'a Inputs<'a>,
    graph: &'a Vfg,
    gamma: &'a Gamma,
    function: FuncId,
    /// Each with the first such check.
    nodes: FxHashMap<Node, Site>,
    log: Vec<Node>,
}

impl Checked<'_> {
    fn cut_dominated(mut self, uses: &FxHashMap<Point, Vec<EdgeId>>, cut: &mut Redundant) {
        let body = &self.inputs.module.functions[self.function];
        let dominators = Dominators::new(&Cfg::new(body));
        let mut marks = Vec::new();
        for visit in dominators.walk() {
            let Visit::Enter(block) = visit else {
                let mark = marks.pop().expect("a block is left after it is entered");
                self.log.drain(mark..).for_each(|node| _ = self.nodes.remove(&node));
                continue;
            };
            marks.push(self.log.len());
            let points = body.blocks[block].insts.iter().map(|&inst| Point::Before(inst));
            for point in points.chain([Point::EndOf(block)]) {
                let Some(edges) = uses.get(&point) else { continue };
                let checked_at = |edge: EdgeId| self.nodes.get(&self.graph.edges[edge].from);
                cut.extend(edges.iter().filter_map(|&edge| Some((edge, *checked_at(edge)?))));
                if let Point::Before(inst) = point
                    && let Op::Check { value, .. } = *body.op(inst)
                {
                    self.add_closure(value, Site { function: self.function, value: inst });
                }
            }
        }
    }

    fn add(&mut self, node: Node, check: Site) -> bool {
        let is_new = self.gamma.may_be_undefined(node) && !self.nodes.contains_key(&node);
        if is_new {
            self.nodes.insert(node, check);
            self.log.push(node);
        }
        is_new
    }

    /// Lines 3 and 4: ∇x, and the concrete locations that its loads read.
    fn add_closure(&mut self, checked: Value, check: Site) {
        let function = self.function;
        let body = &self.inputs.module.functions[function];
        let mut work = vec![checked];
        while let Some(value) = work.pop() {
            let site = Site { function, value };
            if self.graph.node(Kind::Value(site)).is_some_and(|node| self.add(node, check)) {
                work.extend(must_flow_from(body, value));
                if matches!(body.op(value), Op::Load { .. }) {
                    self.add_loaded(site, check);
                }
            }
        }
    }

    fn add_loaded(&mut self, load: Site, check: Site) {
        let Inputs { regions, mod_ref, ssa, .. } = self.inputs;
        let ([access], Some(node)) =
            (regions.accesses_of(load), self.graph.node(Kind::Value(load)))
        else {
            return;
        };
        debug_assert_eq!(access.effect.action, Action::Read);
        for (_, edge) in self.graph.incoming(node) {
            if let Kind::Version(function, version, _) = self.graph.kinds[edge.from]
                && let region = ssa[function].versions[version].region
                && mod_ref.concrete[region]
                && regions.covers(access, region)
            {
                self.add(edge.from, check);
            }
        }
    }
}
