//! The walk that makes a guided plan. It starts wherever a shadow is looked at, and goes backward
//! through the graph, applying a rule to each node once.

use super::{Decision, Demand, FunctionPlan, Plan};
use crate::borders::meets_foreign_code;
use crate::gamma::Gamma;
use crate::memory::regions::ESCAPED;
use crate::points_to::{Callee, Site};
use crate::vfg::{Edge, Flow, Inputs, Kind, Node, Vfg};
use fixedbitset::FixedBitSet;
use index_vec::index_vec;
use usher_abi::libc::{Effect, Summary};
use usher_ir::{Call, FuncId, Function, Op};

pub(super) struct Planner<'a> {
    pub inputs: &'a Inputs<'a>,
    pub graph: &'a Vfg,
    pub gamma: &'a Gamma,
    cut: &'a FixedBitSet,
    pub simplify: bool,
    pub plan: Plan,
    /// The node whose rule is being applied.
    asking: Option<Node>,
    work: Vec<Node>,
}

/// `cut` has the edges that Opt II found, and `simplify` turns on Opt I.
pub fn guided(
    inputs: &Inputs,
    graph: &Vfg,
    gamma: &Gamma,
    cut: &FixedBitSet,
    simplify: bool,
) -> Plan {
    let plan = Plan {
        functions: inputs.module.functions.iter().map(FunctionPlan::empty).collect(),
        rules: index_vec![None; graph.kinds.len()],
        demands: index_vec![None; graph.kinds.len()],
    };
    let mut planner =
        Planner { inputs, graph, gamma, cut, simplify, plan, asking: None, work: Vec::new() };
    planner.note_checked_operands();
    planner.need_kind(Kind::Flat(ESCAPED));
    for function in inputs.module.functions.indices() {
        planner.roots(function);
    }
    let has_pattern = meets_foreign_code(inputs.module);
    let poisoned = loop {
        while let Some(node) = planner.work.pop() {
            planner.asking = Some(node);
            planner.plan.rules[node] = planner.apply(node).or(planner.plan.rules[node]);
        }
        planner.asking = None;
        let poisoned = planner.poisoned_objects();
        if has_pattern {
            planner.own_up_to_writes(&poisoned);
        }
        if planner.work.is_empty() {
            break poisoned;
        }
    };
    for function in inputs.module.functions.indices() {
        planner.frames_and_aggregates(function, &poisoned);
    }
    planner.plan
}

impl<'a> Planner<'a> {
    pub fn body(&self, function: FuncId) -> &'a Function {
        &self.inputs.module.functions[function]
    }

    pub fn decision(&mut self, site: Site) -> &mut Decision {
        &mut self.plan.functions[site.function].decisions[site.value]
    }

    pub fn is_bottom(&self, kind: Kind) -> bool {
        self.graph.node(kind).is_some_and(|node| self.gamma.may_be_undefined(node))
    }

    pub fn need(&mut self, node: Node) {
        let demands = &mut self.plan.demands;
        if demands[node].is_none() {
            let by = self.asking.unwrap_or(node);
            demands[node] = Some(Demand { by, root: demands[by].map_or(node, |it| it.root) });
            self.work.push(node);
        }
    }

    pub fn need_kind(&mut self, kind: Kind) {
        if let Some(node) = self.graph.node(kind) {
            self.need(node);
        }
    }

    /// A cut edge from memory is still followed, since its shadow has to be clean (section 3.5.2).
    pub fn need_inputs(&mut self, node: Node, wanted: impl Fn(Kind) -> bool) {
        let graph = self.graph;
        for (id, edge) in graph.incoming(node) {
            let from = graph.kinds[edge.from];
            let is_value = matches!(from, Kind::Value(_));
            if wanted(from) && !(is_value && self.cut.contains(id.index())) {
                self.need(edge.from);
                if let Flow::Call(call) = edge.flow
                    && is_value
                    && self.gamma.may_be_undefined(edge.from)
                {
                    self.decision(call).sends_scalars = true;
                }
            }
        }
    }

    fn note_checked_operands(&mut self) {
        let (graph, cut) = (self.graph, self.cut);
        for &Edge { from, to, flow } in cut.ones().map(|id| &graph.edges[id]) {
            let Kind::Value(operand) = graph.kinds[from] else { continue };
            let user = match (flow, graph.kinds[to]) {
                (Flow::Call(user), _) | (_, Kind::Written(user, _)) => user,
                // A φ may take one value from several blocks.
                (_, Kind::Value(user))
                    if graph
                        .incoming(to)
                        .all(|(id, edge)| edge.from != from || cut.contains(id.index())) =>
                {
                    user
                }
                _ => continue,
            };
            self.plan.functions[user.function].checked_operands.insert((user.value, operand.value));
        }
    }

    /// Starts from each place where a shadow is looked at.
    fn roots(&mut self, function: FuncId) {
        let body = self.body(function);
        if self.inputs.points_to.escaped_functions[function] {
            self.need_kind(Kind::Result(function));
        }
        for value in body.placed() {
            let site = Site { function, value };
            match body.op(value) {
                Op::Check { .. } => self.need_kind(Kind::Value(site)),
                Op::Call(call) => self.call_roots(site, call),
                _ => {}
            }
        }
    }

    fn call_roots(&mut self, site: Site, call: &Call) {
        let body = self.body(site.function);
        for callee in self.inputs.points_to.callees(site) {
            match callee {
                Callee::Libc(summary)
                    if is_always_modelled(summary)
                        || body.as_symbol(call.callee).is_none()
                        || self.is_bottom(Kind::Contents(site)) =>
                {
                    self.model(site);
                }
                Callee::Unknown if body.attributes.unchecked_params => {
                    for kind in call.args.iter().map(|&value| Kind::Value(Site { value, ..site })) {
                        self.decision(site).sends_scalars |= self.is_bottom(kind);
                        self.need_kind(kind);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Whether the model does something that no node of the graph stands for.
fn is_always_modelled(summary: &Summary) -> bool {
    // With no wrapper to leave out, as for `__msan_test_shadow`, the shadow is always read.
    let reads = |effect: &Effect| matches!(effect, Effect::Reads(_));
    summary.effects.is_empty()
        || !summary.wrapped && summary.effects.iter().any(reads)
        || summary.effects.iter().any(|effect| {
            matches!(
                effect,
                Effect::Escapes(_)
                    | Effect::Allocates { .. }
                    | Effect::Frees(_)
                    | Effect::Undefines(_)
            )
        })
}
