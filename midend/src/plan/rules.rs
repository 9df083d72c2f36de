//! Figure 7's rules. Each node that a check may need asks for its own shadow operation, and for
//! those of the nodes that flow into it.

use super::{FunctionPlan, Plan, Sources, Write, opt1};
use crate::borders::meets_foreign_code;
use crate::gamma::Gamma;
use crate::memory::effects::{Action, Source};
use crate::memory::regions::{ESCAPED, Footprint, Region};
use crate::memory::ssa::Origin;
use crate::points_to::{Callee, Object, ObjectId, Site};
use crate::vfg::{Edge, Flow, Inputs, Kind, Node, Update, Vfg};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;
use usher_abi::libc::{Effect, Summary};
use usher_ir::{Call, FuncId, Function, Op, Param, UnaryOp, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    TopCheck,
    TopAssign,
    TopPara,
    TopAlloc,
    TopStoreStrong,
    /// The paper does nothing here. But the allocation may have been poisoned for the sake of
    /// another field, so we clear.
    TopStoreSemiStrong,
    TopStoreWeak,
    BottomCheck,
    BottomVCopy,
    BottomBop,
    BottomAlloc,
    BottomPara,
    BottomRet,
    BottomLoad,
    BottomStore,
    Phi,
    VPara,
    VRet,
    /// Ours: a region with no versions needs every write to it, if any of them is ⊥.
    Flat,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::TopCheck => "⊤-Check",
            Rule::TopAssign => "⊤-Assign",
            Rule::TopPara => "⊤-Para",
            Rule::TopAlloc => "⊤-Alloc",
            Rule::TopStoreStrong => "⊤-Store SU",
            Rule::TopStoreSemiStrong => "⊤-Store SemiSU",
            Rule::TopStoreWeak => "⊤-Store WU",
            Rule::BottomCheck => "⊥-Check",
            Rule::BottomVCopy => "⊥-VCopy",
            Rule::BottomBop => "⊥-Bop",
            Rule::BottomAlloc => "⊥-Alloc",
            Rule::BottomPara => "⊥-Para",
            Rule::BottomRet => "⊥-Ret",
            Rule::BottomLoad => "⊥-Load",
            Rule::BottomStore => "⊥-Store",
            Rule::Phi => "Phi",
            Rule::VPara => "VPara",
            Rule::VRet => "VRet",
            Rule::Flat => "Flat",
        }
    }
}

struct Planner<'a> {
    inputs: &'a Inputs<'a>,
    graph: &'a Vfg,
    gamma: &'a Gamma,
    cut: &'a FixedBitSet,
    simplify: bool,
    plan: Plan,
    needed: FixedBitSet,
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
    };
    let needed = FixedBitSet::with_capacity(graph.kinds.len());
    let mut planner =
        Planner { inputs, graph, gamma, cut, simplify, plan, needed, work: Vec::new() };
    planner.note_checked_operands();
    planner.need_kind(Kind::Flat(ESCAPED));
    for function in inputs.module.functions.indices() {
        planner.roots(function);
    }
    let has_pattern = meets_foreign_code(inputs.module);
    let poisoned = loop {
        while let Some(node) = planner.work.pop() {
            planner.plan.rules[node] = planner.apply(node);
        }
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
    fn body(&self, function: FuncId) -> &'a Function {
        &self.inputs.module.functions[function]
    }

    fn decision(&mut self, site: Site) -> &mut super::Decision {
        &mut self.plan.functions[site.function].decisions[site.value]
    }

    fn is_bottom(&self, kind: Kind) -> bool {
        self.graph.node(kind).is_some_and(|node| self.gamma.may_be_undefined(node))
    }

    fn need(&mut self, node: Node) {
        if !self.needed.put(node.index()) {
            self.work.push(node);
        }
    }

    fn need_kind(&mut self, kind: Kind) {
        if let Some(node) = self.graph.node(kind) {
            self.need(node);
        }
    }

    /// A cut edge from memory is still followed, since its shadow has to be clean (section 3.5.2).
    fn need_inputs(&mut self, node: Node, wanted: impl Fn(Kind) -> bool) {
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

    /// A model checks or copies what it reads, so that shadow has to be right even if it is ⊤.
    fn model(&mut self, call: Site) {
        self.decision(call).modelled = true;
        self.need_kind(Kind::Contents(call));
    }

    fn apply(&mut self, node: Node) -> Option<Rule> {
        let is_bottom = self.gamma.may_be_undefined(node);
        let rule = match self.graph.kinds[node] {
            Kind::Value(site) => return Some(self.top_level(node, site, is_bottom)),
            Kind::Version(function, version, update) => {
                let origin = &self.inputs.ssa[function].versions[version].origin;
                return Some(self.address_taken(node, function, origin, update, is_bottom));
            }
            Kind::Written(site, _) => {
                if matches!(self.body(site.function).op(site.value), Op::Call(_)) {
                    self.model(site);
                }
                let write = if is_bottom { Write::Propagate } else { Write::Clear };
                self.decision(site).write = write.max(self.decision(site).write);
                if !is_bottom {
                    return None;
                }
                None
            }
            Kind::Flat(_) | Kind::Result(_) | Kind::EscapedResults if !is_bottom => return None,
            Kind::Flat(_) => Some(Rule::Flat),
            Kind::Result(function) => {
                let plan = &mut self.plan.functions[function];
                (plan.returns_shadow, plan.receives) = (true, true);
                Some(Rule::BottomRet)
            }
            Kind::Undefined | Kind::Contents(_) | Kind::EscapedResults => None,
            Kind::Gather(_) | Kind::Scatter(_) => None,
        };
        self.need_inputs(node, |_| true);
        rule
    }

    fn top_level(&mut self, node: Node, site: Site, is_bottom: bool) -> Rule {
        let rule = match (self.body(site.function).op(site.value), is_bottom) {
            (Op::Check { .. }, false) => return Rule::TopCheck,
            (Op::Param(_), false) => return Rule::TopPara,
            (_, false) => return Rule::TopAssign,
            (&Op::Check { value, .. }, true) => {
                self.check(site, value);
                return Rule::BottomCheck;
            }
            (Op::Param(_), true) => {
                self.plan.functions[site.function].receives = true;
                Rule::BottomPara
            }
            (Op::Undef, true) => Rule::BottomAlloc,
            (Op::Phi(_), true) => Rule::Phi,
            (Op::Call(_), true) => Rule::BottomRet,
            (Op::Unary(UnaryOp::Copy, _), true) => Rule::BottomVCopy,
            (op, true) if op.is_arithmetic() => Rule::BottomBop,
            (_, true) => Rule::BottomLoad,
        };
        self.decision(site).tracked = true;
        self.need_inputs(node, |_| true);
        rule
    }

    fn check(&mut self, site: Site, checked: Value) {
        let function = site.function;
        let known = &self.plan.functions[function].checked_operands;
        let may_be_undefined = |user, value| {
            self.is_bottom(Kind::Value(Site { function, value })) && !known.contains(&(user, value))
        };
        let sources: Sources = match self.simplify {
            true => opt1::sources(self.body(function), checked, may_be_undefined),
            false => smallvec![checked],
        };
        sources.iter().for_each(|&value| self.need_kind(Kind::Value(Site { function, value })));
        self.plan.functions[function].checks.insert(site.value, sources);
    }

    fn address_taken(
        &mut self,
        node: Node,
        function: FuncId,
        origin: &Origin,
        update: Option<Update>,
        is_bottom: bool,
    ) -> Rule {
        let rule = match *origin {
            Origin::Entry => Rule::VPara,
            Origin::Phi { .. } => Rule::Phi,
            Origin::Chi { inst, .. } => {
                let allocates =
                    matches!(self.body(function).op(inst), Op::Alloc { .. } | Op::Undefine(_));
                let is_passed =
                    self.inputs.mod_ref.calls.contains_key(&Site { function, value: inst });
                match (update, is_bottom) {
                    _ if is_passed => Rule::VRet,
                    (_, true) if allocates => Rule::BottomAlloc,
                    (_, false) if allocates => Rule::TopAlloc,
                    (_, true) => Rule::BottomStore,
                    (Some(Update::Strong), false) => Rule::TopStoreStrong,
                    (Some(Update::SemiStrong(_)), false) => Rule::TopStoreSemiStrong,
                    (Some(Update::Weak) | None, false) => Rule::TopStoreWeak,
                }
            }
        };
        // A defined write over bytes that were defined already changes no shadow.
        let skips_write = rule == Rule::TopStoreWeak;
        self.need_inputs(node, |from| !(skips_write && matches!(from, Kind::Written(..))));
        rule
    }

    /// The objects in which the plan, or code that we do not see, may leave poison.
    fn poisoned_objects(&self) -> IndexVec<ObjectId, bool> {
        let Inputs { points_to, regions, .. } = self.inputs;
        let mut footprints = index_vec![false; regions.footprints.len()];
        for (node, &kind) in self.graph.kinds.iter_enumerated() {
            let Kind::Written(site, number) = kind else { continue };
            let decision = self.plan.functions[site.function].decisions[site.value];
            if self.gamma.may_be_undefined(node)
                && (decision.modelled || decision.write == Write::Propagate)
            {
                let access = &regions.accesses_of(site)[number as usize];
                debug_assert_ne!(access.effect.action, Action::Read);
                footprints[access.footprint] = true;
            }
        }
        let is_tracked = |object: &crate::points_to::ObjectData| {
            !object.read_only && (object.escaped || !regions.distinguishes)
        };
        let mut objects: IndexVec<ObjectId, bool> =
            points_to.objects.iter().map(is_tracked).collect();
        for (footprint, _) in footprints.iter_enumerated().filter(|&(_, &poisoned)| poisoned) {
            for &region in &regions.footprints[footprint].regions {
                objects[regions.regions[region].object] = true;
            }
        }
        objects
    }

    /// A write that left poison in place would look like one of unseen code, and the runtime would
    /// then doubt the undefined bytes beside it. So even a write that nobody reads has to clear.
    fn own_up_to_writes(&mut self, poisoned: &IndexVec<ObjectId, bool>) {
        let regions = self.inputs.regions;
        let is_poisoned = |&region: &Region| poisoned[regions.regions[region].object];
        let footprints = regions.footprints.iter().map(|it| it.regions.iter().any(is_poisoned));
        let footprints: IndexVec<Footprint, bool> = footprints.collect();
        for (node, &kind) in self.graph.kinds.iter_enumerated() {
            let Kind::Written(site, number) = kind else { continue };
            let access = &regions.accesses_of(site)[number as usize];
            if !footprints[access.footprint]
                || access.effect.action.source() == Some(Source::Undefined)
            {
                continue;
            }
            if matches!(self.body(site.function).op(site.value), Op::Call(_)) {
                self.need(node);
            } else {
                self.decision(site).write = Write::Clear.max(self.decision(site).write);
            }
        }
    }

    fn frames_and_aggregates(&mut self, function: FuncId, poisoned: &IndexVec<ObjectId, bool>) {
        let (body, points_to) = (self.body(function), self.inputs.points_to);
        let plan = &mut self.plan.functions[function];
        let is_poisoned =
            |slot: &_| points_to.id(Object::Slot(function, *slot)).is_some_and(|id| poisoned[id]);
        plan.poisoned_slots = body.slots.indices().filter(is_poisoned).collect();
        let carries_poison = |param: Option<&Param>, value| {
            matches!(param, Some(Param::Aggregate(_) | Param::Result(_)))
                && points_to.of(function, value).iter().any(|location| poisoned[location.object])
        };
        for (value, inst) in body.insts.iter_enumerated() {
            match &inst.op {
                Op::Param(index) => {
                    plan.receives |=
                        carries_poison(body.signature.params.get(*index as usize), value);
                }
                Op::Call(call) => {
                    let mut args = call.signature.params.iter().zip(&call.args);
                    plan.decisions[value].sends_aggregates =
                        args.any(|(param, &arg)| carries_poison(Some(param), arg));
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
