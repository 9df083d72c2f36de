//! The paper's Figure 3 as one function: a module goes in, and the plan comes out with every side
//! table that led to it.

use crate::births::{self, Births};
use crate::gamma::{self, Gamma};
use crate::memory::mod_ref::{self, ModRef};
use crate::memory::regions::{self, Region, Regions};
use crate::memory::ssa::{self, MemorySsa};
use crate::plan::opt2::Redundant;
use crate::plan::{self, Plan};
use crate::points_to::{self, PointsTo};
use crate::vfg::{self, Inputs, Kind, Vfg};
use crate::{Guidance, Partition, Settings, call_graph, doubts};
use fixedbitset::FixedBitSet;
use std::time::{Duration, Instant};
use usher_ir::Module;

pub struct Analysis {
    pub(crate) plan: Plan,
    /// `None` for full instrumentation.
    pub(crate) flow: Option<ValueFlow>,
    pub(crate) times: Vec<(&'static str, Duration)>,
}

pub struct ValueFlow {
    pub points_to: PointsTo,
    pub regions: Regions,
    pub mod_ref: ModRef,
    pub ssa: MemorySsa,
    pub graph: Vfg,
    pub gamma: Gamma,
    /// The edges that Opt II has cut.
    pub cut: FixedBitSet,
    /// The same edges, each with the check that let it.
    pub cut_by: Redundant,
    pub births: Births,
}

pub fn analyze(module: &Module, settings: &Settings) -> Analysis {
    analyze_versioning(module, settings, false)
}

/// With `every_region`, even regions that are never undefined get versions, as in the paper. That
/// is for dumps of the stages before the plan, to which it could add clearing stores.
pub fn analyze_versioning(module: &Module, settings: &Settings, every_region: bool) -> Analysis {
    let guidance = settings.guidance;
    if guidance == Guidance::None {
        return Analysis { plan: plan::full(module), flow: None, times: Vec::new() };
    }
    let mut clock = Clock { last: Instant::now(), times: Vec::new() };
    let points_to = points_to::analyze(module);
    clock.lap("points-to");
    let partition =
        if guidance == Guidance::TopLevel { Partition::Single } else { settings.regions };
    let guide = |points_to, clock: &mut Clock| {
        guide(module, settings, points_to, partition, every_region, clock)
    };
    let (mut flow, mut plan) = guide(points_to, &mut clock);
    if settings.refine && partition != Partition::Single {
        let answers = doubts::resolve(module, &flow, &plan, partition);
        let is_sharper = flow.points_to.sharpen(module, answers);
        clock.lap("demand queries");
        if is_sharper {
            (flow, plan) = guide(flow.points_to, &mut clock);
        }
    }
    Analysis { plan, flow: Some(flow), times: clock.times }
}

/// The phases that follow from a points-to result.
fn guide(
    module: &Module,
    settings: &Settings,
    points_to: PointsTo,
    partition: Partition,
    every_region: bool,
    clock: &mut Clock,
) -> (ValueFlow, Plan) {
    let guidance = settings.guidance;
    let call_graph = call_graph::build(module, &points_to);
    let mut regions = regions::build(module, &points_to, partition);
    let births = (guidance == Guidance::All).then(|| births::find(module, &points_to, &call_graph));
    let births = births.unwrap_or_default();
    births.sharpen(&mut regions);
    let build = |wanted: &dyn Fn(Region) -> bool| {
        let mod_ref = mod_ref::analyze(module, &points_to, &call_graph, &regions, wanted);
        let ssa = ssa::build(module, &regions, &mod_ref);
        let inputs = Inputs {
            module,
            points_to: &points_to,
            regions: &regions,
            mod_ref: &mod_ref,
            ssa: &ssa,
        };
        let graph = vfg::build(inputs);
        (mod_ref, ssa, graph)
    };
    // A first graph with no versions shows which regions can hold an undefined value at all.
    let mut cut = FixedBitSet::new();
    let (_, _, flat) = build(&|_| false);
    let coarse = gamma::resolve(&flat, &cut);
    clock.lap("regions");

    let (mod_ref, ssa, graph) = build(&|region| {
        every_region
            || flat.node(Kind::Flat(region)).is_some_and(|node| coarse.may_be_undefined(node))
    });
    drop(flat);
    clock.lap("memory SSA and value-flow graph");

    let inputs =
        Inputs { module, points_to: &points_to, regions: &regions, mod_ref: &mod_ref, ssa: &ssa };
    let mut gamma = gamma::resolve(&graph, &cut);
    clock.lap("definedness");

    let mut cut_by = Redundant::new();
    if guidance >= Guidance::OptII && !settings.recover {
        cut_by = plan::opt2::redundant_edges(&inputs, &graph, &gamma);
        cut = cut_by.iter().map(|(edge, _)| edge.index()).collect();
        gamma = gamma::resolve(&graph, &cut);
    }
    let mut plan = plan::guided(&inputs, &graph, &gamma, &cut, guidance >= Guidance::OptI);
    births.leave_clean(&mut plan);
    clock.lap("plan");

    (ValueFlow { points_to, regions, mod_ref, ssa, graph, gamma, cut, cut_by, births }, plan)
}

struct Clock {
    last: Instant,
    times: Vec<(&'static str, Duration)>,
}

impl Clock {
    fn lap(&mut self, phase: &'static str) {
        let now = Instant::now();
        let time = now - std::mem::replace(&mut self.last, now);
        match self.times.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += time,
            None => self.times.push((phase, time)),
        }
    }
}
