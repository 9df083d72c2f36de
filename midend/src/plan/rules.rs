//! Figure 7's rules. Each node that a check may need asks for its own shadow operation, and for
//! those of the nodes that flow into it.

use super::opt1::{self, Simplified};
use super::walk::Planner;
use super::{Rule, Sources, Write};
use crate::memory::effects::Target;
use crate::memory::regions::Access;
use crate::memory::ssa::Origin;
use crate::points_to::Site;
use crate::vfg::{Kind, Node, Update};
use smallvec::smallvec;
use usher_ir::{FuncId, Op, UnaryOp, Value};

impl Planner<'_> {
    /// A model checks or copies what it reads, so that shadow has to be right even if it is ⊤.
    pub fn model(&mut self, call: Site) {
        self.decision(call).modelled = true;
        self.need_kind(Kind::Contents(call));
    }

    pub fn apply(&mut self, node: Node) -> Option<Rule> {
        let is_bottom = self.gamma.may_be_undefined(node);
        let rule = match self.graph.kinds[node] {
            Kind::Value(site) => return Some(self.top_level(node, site, is_bottom)),
            Kind::Version(function, version, update) => {
                let origin = &self.inputs.ssa[function].versions[version].origin;
                return Some(self.address_taken(node, function, origin, update, is_bottom));
            }
            Kind::Written(site, _) => return self.written(node, site, is_bottom),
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

    /// The rule for a write to a region with versions is that of its χ. A flat region has no χ, and
    /// asks for its writes only if it is ⊥.
    fn written(&mut self, node: Node, site: Site, is_bottom: bool) -> Option<Rule> {
        let op = self.body(site.function).op(site.value);
        if matches!(op, Op::Call(_)) {
            self.model(site);
        }
        let write = if is_bottom { Write::Propagate } else { Write::Clear };
        self.decision(site).write = write.max(self.decision(site).write);
        if is_bottom {
            self.need_inputs(node, |_| true);
        }
        let asker = self.graph.kinds[self.plan.demands[node]?.by];
        let rule = if self.allocates(site) { Rule::BottomAlloc } else { Rule::BottomStore };
        matches!(asker, Kind::Flat(_) | Kind::Scatter(_)).then_some(rule)
    }

    fn allocates(&self, site: Site) -> bool {
        let is_new =
            |access: &Access| matches!(access.effect.target, Target::New | Target::Slot(_));
        self.inputs.regions.accesses_of(site).iter().any(is_new)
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
        let Simplified { sources, bypassed } = match self.simplify {
            true => opt1::simplify(self.body(function), checked, may_be_undefined),
            false => Simplified { sources: smallvec![checked], bypassed: Sources::new() },
        };
        sources.iter().for_each(|&value| self.need_kind(Kind::Value(Site { function, value })));
        let plan = &mut self.plan.functions[function];
        plan.checks.insert(site.value, sources);
        plan.bypassed.extend(bypassed.into_iter().map(|value| (site.value, value)));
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
                let site = Site { function, value: inst };
                let allocates = self.allocates(site);
                let is_passed = self.inputs.mod_ref.calls.contains_key(&site);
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
}
