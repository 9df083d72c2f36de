//! The uses that Γ cannot show to be defined, as possible findings: a module in, and for each
//! source of undefined values its nearest use out. No branch condition is looked at.

use super::finding::{Check, Confidence, Finding, Step, birth, quote, undefined_use};
use crate::gamma::Paths;
use crate::memory::effects::{Action, Source, Target};
use crate::points_to::Site;
use crate::vfg::{Edge, Flow, Kind, UNDEFINED};
use crate::{Partition, Settings};
use rustc_hash::FxHashSet;
use usher_ir::{Module, Op};

/// Through nested calls, a shortest path can be exponentially long.
const LONGEST: u32 = 1_000;

pub fn uninitialised(module: &Module, regions: Partition) -> Vec<Finding> {
    // SUPA's client: demand queries rule out what only Andersen's sets would connect.
    let settings = Settings { regions, refine: true, ..Settings::default() };
    let analysis = crate::analyze(module, &settings);
    let Some(flow) = analysis.flow else { return Vec::new() };
    let graph = &flow.graph;
    let op = |site: Site| module.functions[site.function].op(site.value);
    // Memory of unknown code has no line to show, and freed memory is another check's.
    let is_birth = |kind| match kind {
        Kind::Value(site) => matches!(op(site), Op::Undef),
        Kind::Written(site, number) => {
            let effect = flow.regions.accesses_of(site)[number as usize].effect;
            effect.target == Target::New || effect.action == Action::Write(Source::Undefined)
        }
        _ => false,
    };
    let is_cut = |edge: &Edge| match edge.from {
        UNDEFINED => !is_birth(graph.kinds[edge.to]),
        from => graph.kinds[from] == Kind::Flat(crate::memory::regions::ESCAPED),
    };
    let cut = graph.edges.iter_enumerated().filter(|(_, edge)| is_cut(edge));
    let paths = Paths::new(graph, &cut.map(|(id, _)| id.index()).collect());

    let mut uses = Vec::new();
    for (node, &kind) in graph.kinds.iter_enumerated() {
        if let Kind::Value(site) = kind
            && let Op::Check { kind, .. } = *op(site)
            && let Some(distance) = paths.distance(node).filter(|&it| it <= LONGEST)
        {
            uses.push((distance, node, site, kind));
        }
    }
    uses.sort_by_key(|&(distance, node, ..)| (distance, node));

    let step = |site: Site, message: &dyn Fn(usher_ir::Span) -> String| {
        let body = &module.functions[site.function];
        let loc = body.insts[site.value].loc;
        Step::new(body, loc, message(loc.span))
    };
    let passage = |edge: &Edge| match (edge.flow, graph.kinds[edge.to]) {
        (_, Kind::Value(site) | Kind::Written(site, _)) if edge.from == UNDEFINED => {
            Some(step(site, &|span| birth(module, span)))
        }
        (Flow::Call(site), _) => Some(step(site, &|_| "goes into this call".into())),
        (Flow::Return(site), _) => Some(step(site, &|_| "comes out of this call".into())),
        (_, Kind::Written(site, _)) => {
            Some(step(site, &|span| format!("stored in {}", quote(module, span, "memory"))))
        }
        _ => None,
    };
    let (mut findings, mut sources) = (Vec::new(), FxHashSet::default());
    for (_, node, site, kind) in uses {
        let edges: Vec<&Edge> = paths.backward(node).map(|id| &graph.edges[id]).collect();
        if !sources.insert(edges.last().map(|first| first.to)) {
            continue;
        }
        let mut path: Vec<Step> = edges.into_iter().rev().filter_map(passage).collect();
        path.push(step(site, &|_| "used here".into()));
        path.dedup();
        let at = step(site, &|span| undefined_use(module, span, kind));
        let (check, confidence) = (Check::Uninit, Confidence::Possible);
        findings.push(Finding { check, confidence, blame: at.span, at, path, extent: None });
    }
    findings
}
