//! Guidance as a client of the demand analysis. A plan goes in, and out come sharper sets for the
//! pointers whose imprecision may be why it keeps a check or a propagation.
//!
//! Each answer is sound, and the later phases ask no more than that of a points-to set.

use crate::Partition;
use crate::analysis::ValueFlow;
use crate::memory::effects::{Action, Target};
use crate::plan::{Plan, Write};
use crate::points_to::{Location, Site};
use crate::sparse::{Budget, Demand, Graph, Sensitivity};
use usher_ir::{Module, Op};

const QUERY_BUDGET: Budget = Budget(2_000);
/// The edges that all queries together may follow, for each instruction of the module and at least.
const STEPS_PER_INSTRUCTION: u64 = 4;
const LEAST_STEPS: u64 = 100_000;

pub fn resolve(
    module: &Module,
    flow: &ValueFlow,
    plan: &Plan,
    partition: Partition,
) -> Vec<(Site, Vec<Location>)> {
    let doubts = find(module, flow, plan);
    if doubts.is_empty() {
        return Vec::new();
    }
    let instructions: usize = module.functions.iter().map(|body| body.placed().count()).sum();
    let limit = LEAST_STEPS.max(STEPS_PER_INSTRUCTION * instructions as u64);
    let graph = Graph::new(module, &flow.points_to, partition);
    let mut demand = Demand::new(&graph, Sensitivity::Context, QUERY_BUDGET);
    let ask = |site| (demand.steps() < limit).then(|| (site, demand.points_to(site)));
    doubts.into_iter().map_while(ask).collect()
}

/// The pointers with several targets through which the plan reads or writes a shadow, and those
/// through which a call may pass memory that has versions.
fn find(module: &Module, flow: &ValueFlow, plan: &Plan) -> Vec<Site> {
    let mut pointers = Vec::new();
    for (function, accesses) in flow.regions.accesses.iter_enumerated() {
        for access in accesses {
            let decision = plan.functions[function].decisions[access.inst];
            let is_kept = match access.effect.action {
                Action::Read => {
                    decision.tracked || decision.modelled || decision.write == Write::Propagate
                }
                Action::Write(_) | Action::MayWrite(_) => decision.write != Write::Skip,
            };
            if let Target::At { pointer, .. } | Target::Around(pointer) = access.effect.target {
                pointers.extend(is_kept.then_some(Site { function, value: pointer }));
            }
        }
    }
    for &Site { function, value } in flow.mod_ref.calls.keys() {
        if let Op::Call(call) = module.functions[function].op(value) {
            pointers.push(Site { function, value: call.callee });
        }
    }
    pointers.retain(|&Site { function, value }| {
        matches!(flow.points_to.of(function, value), [_, _, ..] | [Location::UNKNOWN])
    });
    pointers.sort_unstable();
    pointers.dedup();
    pointers
}
