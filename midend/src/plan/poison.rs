//! What a plan owes beyond Figure 7, once it is known which objects may hold poison: writes that
//! must clear, frames that must be cleaned, and aggregates whose shadows must cross a call.

use super::walk::Planner;
use super::{Rule, Write};
use crate::memory::effects::{Action, Source};
use crate::memory::regions::{Footprint, Region};
use crate::points_to::{Object, ObjectId};
use crate::vfg::{Inputs, Kind};
use index_vec::{IndexVec, index_vec};
use usher_ir::{FuncId, Op, Param};

impl Planner<'_> {
    /// The objects in which the plan, or code that we do not see, may leave poison.
    pub fn poisoned_objects(&self) -> IndexVec<ObjectId, bool> {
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
    pub fn own_up_to_writes(&mut self, poisoned: &IndexVec<ObjectId, bool>) {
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
            if self.plan.demands[node].is_none() {
                self.plan.rules[node] = Some(Rule::OwnWrite);
            }
            if matches!(self.body(site.function).op(site.value), Op::Call(_)) {
                self.need(node);
            } else {
                self.decision(site).write = Write::Clear.max(self.decision(site).write);
            }
        }
    }

    pub fn frames_and_aggregates(&mut self, function: FuncId, poisoned: &IndexVec<ObjectId, bool>) {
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
