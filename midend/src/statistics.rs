//! The figures of the paper's Table 1 and Figure 11.

use crate::analysis::{Analysis, ValueFlow};
use crate::memory::effects::{Source, Target};
use crate::memory::regions::ESCAPED;
use crate::plan::{self, FunctionPlan, Plan, Rule, Sources, Write};
use crate::points_to::{Object, Site};
use crate::vfg::{Kind, Node, Update};
use rustc_hash::FxHashSet;
use std::time::Duration;
use usher_ir::{Function, Module, Op, Terminator, Type, Value};

/// How many of something full instrumentation has, and how many guidance leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub full: u64,
    pub kept: u64,
}

/// One column of Table 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The key in JSON.
    pub key: &'static str,
    pub description: &'static str,
    pub value: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Reads of a shadow variable or of shadow memory that compute another shadow.
    pub propagations: Share,
    pub checks: Share,
    pub figures: Vec<Figure>,
    /// The phases of the analysis, in order.
    pub times: Vec<(&'static str, Duration)>,
}

impl Analysis {
    /// `module` is the one that was analysed, before instrumentation.
    pub fn statistics(&self, module: &Module) -> Statistics {
        let full = plan::full(module);
        let share = |count: fn(&Function, &FunctionPlan) -> usize| {
            let total = |plan: &Plan| {
                module
                    .functions
                    .iter()
                    .zip(&plan.functions)
                    .map(|(body, plan)| count(body, plan) as u64)
                    .sum()
            };
            Share { full: total(&full), kept: total(&self.plan) }
        };
        Statistics {
            propagations: share(propagations),
            checks: share(|_, plan| plan.checks.len()),
            figures: self
                .flow
                .as_ref()
                .map_or(Vec::new(), |flow| table_1(module, flow, &self.plan)),
            times: self.times.clone(),
        }
    }
}

pub fn propagations(body: &Function, plan: &FunctionPlan) -> usize {
    let reads = |inst: Value| {
        let decision = plan.decisions[inst];
        let from_operands = plan.inputs(body, inst).len();
        match body.op(inst) {
            // Joining the sources of a simplified closure is propagation, and testing is not.
            Op::Check { .. } if from_operands < 2 => 0,
            Op::Copy { .. } => usize::from(decision.write == Write::Propagate),
            Op::Load { .. } | Op::Atomic { .. } | Op::CompareExchange { .. } | Op::Call(_) => {
                from_operands + usize::from(decision.tracked)
            }
            _ => from_operands,
        }
    };
    let is_tracked = |value: &Value| plan.decisions[*value].tracked;
    let results = body.blocks.iter().filter_map(|block| match block.terminator {
        Terminator::Return(result) if plan.returns_shadow => result.filter(is_tracked),
        _ => None,
    });
    let params = body.insts.indices().filter(|&value| matches!(body.op(value), Op::Param(_)));
    body.placed().map(reads).sum::<usize>() + results.count() + params.filter(is_tracked).count()
}

fn table_1(module: &Module, flow: &ValueFlow, plan: &Plan) -> Vec<Figure> {
    let ValueFlow { points_to, regions, graph, .. } = flow;
    let objects = |is_wanted: &dyn Fn(Object) -> bool| {
        points_to
            .objects
            .iter()
            .filter(|data| data.size != Some(0) && is_wanted(data.object))
            .count()
    };
    let stack = objects(&|object| matches!(object, Object::Slot(..)));
    let heap = objects(&|object| matches!(object, Object::Allocated { .. }));
    let global = objects(&|object| matches!(object, Object::Global(_)));
    let top_level: usize = (module.functions.iter())
        .map(|body| body.placed().filter(|&value| body.ty(value) != Type::Void).count())
        .sum();

    let (mut stores, mut strong, mut single) = (0, 0, 0);
    let mut undefined_at_birth = FxHashSet::default();
    for (function, accesses) in regions.accesses.iter_enumerated() {
        for access in accesses {
            match (
                module.functions[function].op(access.inst),
                access.effect.target,
                regions.touched(access),
            ) {
                (Op::Store { .. }, _, touched) => {
                    stores += 1;
                    if let &[region] = touched
                        && region != ESCAPED
                    {
                        let is_strong =
                            flow.mod_ref.concrete[region] && regions.covers(access, region);
                        *if is_strong { &mut strong } else { &mut single } += 1;
                    }
                }
                _ if access.effect.action.source() != Some(Source::Undefined) => {}
                (_, Target::Slot(slot), _) => {
                    _ = undefined_at_birth.insert(Object::Slot(function, slot))
                }
                (_, Target::New, _) => {
                    let site = Site { function, value: access.inst };
                    undefined_at_birth.insert(Object::Allocated { site, context: None });
                }
                _ => {}
            }
        }
    }
    let undefined = objects(&|object| match object {
        Object::Allocated { site, .. } => {
            undefined_at_birth.contains(&Object::Allocated { site, context: None })
        }
        _ => undefined_at_birth.contains(&object),
    });
    let is_semi_strong =
        |kind: &&Kind| matches!(kind, Kind::Version(.., Some(Update::SemiStrong(_))));
    let reaches = |(rule, kind): &(&Option<Rule>, &Kind)| {
        rule.is_some_and(|rule| rule != Rule::TopCheck) && !matches!(kind, Kind::Written(..))
    };
    let reaching = plan.rules.iter().zip(&graph.kinds).filter(reaches).count();
    let simplified: usize = (module.functions.iter().zip(&plan.functions))
        .map(|(body, plan)| {
            let is_simplified = |(check, sources): &(&Value, &Sources)| {
                !matches!(*body.op(**check), Op::Check { value, .. } if sources[..] == [value])
            };
            plan.checks.iter().filter(is_simplified).count()
        })
        .sum();
    let redirected: FxHashSet<Node> = flow.cut.ones().map(|edge| graph.edges[edge].to).collect();

    let count = |key, description, value: usize| Figure { key, description, value: value as f64 };
    let percent = |key, description, part: usize, whole: usize| Figure {
        key,
        description,
        value: (1000.0 * part as f64 / whole.max(1) as f64).round() / 10.0,
    };
    vec![
        count("top_level_variables", "top-level variables", top_level),
        count("stack_objects", "address-taken variables on the stack", stack),
        count("heap_objects", "address-taken variables on the heap", heap),
        count("global_objects", "global variables", global),
        percent(
            "undefined_percent",
            "% of those undefined when allocated (%F)",
            undefined,
            stack + heap + global,
        ),
        count(
            "semi_strong_updates",
            "semi-strong updates",
            graph.kinds.iter().filter(is_semi_strong).count(),
        ),
        count("stores", "stores", stores),
        percent("strong_percent", "% of stores with a strong update (%SU)", strong, stores),
        percent(
            "single_weak_percent",
            "% of stores to one abstract location (%WU*)",
            single,
            stores,
        ),
        count("vfg_nodes", "value-flow nodes", graph.kinds.len()),
        percent(
            "tracked_percent",
            "% of nodes that reach a kept check (%|B|)",
            reaching,
            graph.kinds.len(),
        ),
        count("simplified_closures", "closures simplified by Opt I", simplified),
        count("redirected_nodes", "nodes redirected by Opt II (|R|)", redirected.len()),
    ]
}
