//! Runs every analysis on one module, and measures their cost and precision. As in SUPA's
//! evaluation, there is a query for each load that may give a pointer.

use super::Progress;
use crate::memory::Memory;
use crate::points_to::{self, Location, PointsTo, Site};
use crate::sparse::{self, Graph, Solver};
use crate::vfg::{self, Kind, Update};
use crate::{Budget, Method, Partition, Variables};
use serde::Serialize;
use std::time::Duration;
use usher_ir::{Module, Op, Type};

#[derive(Serialize)]
pub struct Comparison {
    pub queries: usize,
    /// The queries to which Andersen's answer has `unknown`.
    pub unknown: usize,
    /// The queries to which `flow` has a smaller answer than Andersen.
    pub sharpened: usize,
    pub analyses: Vec<Row>,
    /// Built from Andersen's result.
    pub graph: GraphSize,
    /// Built from the result of `flow`.
    pub refined_graph: GraphSize,
}

/// Of the value-flow graph over all memory.
#[derive(Serialize)]
pub struct GraphSize {
    /// With its memory SSA.
    pub seconds: f64,
    pub edges: usize,
    /// The pairs of an access and a region that it may touch.
    pub accessed_regions: usize,
    pub strong_updates: usize,
}

#[derive(Serialize)]
pub struct Row {
    pub analysis: &'static str,
    /// From the IR to the answers, so with the pre-analysis.
    pub seconds: f64,
    /// The sizes of all answers together.
    pub targets: usize,
    /// The answers that have nothing that the answer of `flow` lacks.
    pub as_precise: usize,
    /// The same among the sharpened queries.
    pub as_precise_where_sharpened: usize,
    /// The queries that the first stage gave up.
    pub out_of_budget: usize,
}

/// `clock` gives the processor time that has been used.
pub fn compare(
    mut module: Module,
    partition: Partition,
    budget: Budget,
    clock: fn() -> Duration,
    progress: Progress,
) -> Comparison {
    let _ = super::assertions::take(&mut module, false);
    Variables::new(&mut module);
    let (module, since) = (&module, |start| (clock() - start).as_secs_f64());
    progress("andersen", 0, 0);
    let start = clock();
    let andersen = points_to::analyze(module);
    let andersen_seconds = since(start);
    let graph = Graph::new(module, &andersen, partition);
    let pre_analysis_seconds = since(start);

    let is_load = |site: &Site| {
        let inst = &module.functions[site.function].insts[site.value];
        matches!(inst.op, Op::Load { .. }) && inst.ty == Type::PTR
    };
    let queries: Vec<Site> = graph.pointers().filter(is_load).collect();
    let methods = [
        ("andersen", Method::Andersen),
        ("flow", Method::Flow),
        ("demand", Method::Demand(budget)),
        ("demand-cs", Method::DemandInContext(budget)),
    ];
    let runs = methods.map(|(analysis, method)| {
        let start = clock();
        let mut solver = Solver::new(&graph, method);
        let ask = |(done, &site)| {
            progress(analysis, done, queries.len());
            solver.points_to(site)
        };
        let answers: Vec<Vec<Location>> = queries.iter().enumerate().map(ask).collect();
        let seconds = match method {
            Method::Andersen => andersen_seconds,
            _ => pre_analysis_seconds + since(start),
        };
        let out_of_budget = if let Solver::Demand(demand) = &solver { demand.exhausted } else { 0 };
        (analysis, seconds, out_of_budget, answers)
    });

    let (coarse, flow) = (&runs[0].3, &runs[1].3);
    let is_sharpened = |&query: &usize| coarse[query] != flow[query];
    let analyses = runs.iter().map(|&(analysis, seconds, out_of_budget, ref answers)| {
        let precise = (0..queries.len()).filter(|&it| andersen.includes(&flow[it], &answers[it]));
        Row {
            analysis,
            seconds,
            targets: answers.iter().map(Vec::len).sum(),
            as_precise: precise.clone().count(),
            as_precise_where_sharpened: precise.filter(is_sharpened).count(),
            out_of_budget,
        }
    });
    progress("value-flow graphs", 0, 0);
    let measure = |points_to: &PointsTo| {
        let start = clock();
        let memory = Memory::of_everything(module, points_to, partition);
        let graph = vfg::build_for_all_values(memory.inputs(module, points_to));
        let accesses = memory.regions.accesses.iter().flatten();
        let is_strong = |kind: &&Kind| matches!(kind, Kind::Version(.., Some(Update::Strong)));
        GraphSize {
            seconds: since(start),
            edges: graph.edges.len(),
            accessed_regions: accesses.map(|access| memory.regions.touched(access).len()).sum(),
            strong_updates: graph.kinds.iter().filter(is_strong).count(),
        }
    };
    Comparison {
        graph: measure(&andersen),
        refined_graph: measure(&sparse::refine(module, andersen.clone(), partition, Method::Flow)),
        queries: queries.len(),
        unknown: coarse.iter().filter(|set| set.contains(&Location::UNKNOWN)).count(),
        sharpened: (0..queries.len()).filter(is_sharpened).count(),
        analyses: analyses.collect(),
    }
}
