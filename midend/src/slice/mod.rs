//! Slices: a module that was prepared with `Settings::allow_queries` and a query in, the source
//! lines that the value comes from, or goes to, out.
//!
//! A slice is what the value-flow graph connects to the value, on paths whose returns match their
//! calls. That is Γ's search, so the graph is rooted at the value, and turned round to go backward.

mod chart;
mod copies;
mod shared;

use crate::points_to::Site;
use crate::vfg::{self, Edge, Flow, Inputs, Kind, Node, UNDEFINED};
use crate::{Method, Partition, Query, Variables, call_graph, gamma, memory, points_to, sparse};
use chart::Chart;
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use usher_ir::{FuncId, Module, Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

pub struct Line {
    pub span: Span,
    pub function: Option<Name>,
}

/// The lines are sorted by file and number, and the query's own is among them if it has code.
/// `progress` takes a stage's name. The error is a sentence for the user.
pub fn slice(
    module: &mut Module,
    query: &Query,
    direction: Direction,
    partition: Partition,
    progress: &dyn Fn(&'static str),
) -> Result<Vec<Line>, String> {
    let variables = Variables::new(module);
    module.functions.iter_mut().for_each(copies::split);
    let sizes: IndexVec<FuncId, usize> = module.functions.iter().map(|it| it.insts.len()).collect();
    let meaning = variables.find(module, query)?;
    // A variable in memory is asked for with loads that the program does not have.
    let is_probe = |site: Site| site.value.index() >= sizes[site.function];
    let module = &*module;

    progress("points-to");
    let points_to = &sparse::refine(module, points_to::analyze(module), partition, Method::Flow);
    progress("value-flow graph");
    let call_graph = call_graph::build(module, points_to);
    let regions = &memory::regions::build(module, points_to, partition);
    let mod_ref = &memory::mod_ref::analyze(module, points_to, &call_graph, regions, |_| true);
    let ssa = &memory::ssa::build(module, regions, mod_ref);
    let inputs = Inputs { module, points_to, regions, mod_ref, ssa };
    let graph = vfg::build_for_all_values(inputs);
    let mut chart = Chart::new(inputs, &graph, &is_probe);

    progress("slice");
    let mut starts = Vec::new();
    for &site in &meaning.sites {
        match direction == Direction::Forward && is_probe(site) {
            true => starts.extend(chart.contents_at(site)),
            false => starts.extend(graph.node(Kind::Value(site))),
        }
    }
    let reached = reach(&chart, &starts, direction);
    let mut places = chart.places_of(&reached, direction);
    places.push((Some(meaning.function), meaning.span));

    let key = |span: Span| (module.files.get(span.file).map(|file| &file.path), span.line);
    let mut seen = FxHashSet::default();
    places.retain(|&(_, span)| module.source_line(span).is_some() && seen.insert(key(span)));
    places.sort_by_key(|&(_, span)| key(span));
    let name = |function: FuncId| module.functions[function].name().clone();
    Ok(places.into_iter().map(|(it, span)| Line { span, function: it.map(name) }).collect())
}

fn reach(chart: &Chart, starts: &[Node], direction: Direction) -> FixedBitSet {
    let turned = |&Edge { from, to, flow }: &Edge| match (direction, flow) {
        (Direction::Forward, _) => Edge { from, to, flow },
        (_, Flow::Call(site)) => Edge { from: to, to: from, flow: Flow::Return(site) },
        (_, Flow::Return(site)) => Edge { from: to, to: from, flow: Flow::Call(site) },
        _ => Edge { from: to, to: from, flow },
    };
    let roots = starts.iter().map(|&to| Edge { from: UNDEFINED, to, flow: Flow::Global });
    let edges = chart.edges.iter().map(turned).chain(roots).collect();
    let found = gamma::resolve(&vfg::Vfg::of_edges(chart.nodes(), edges), &FixedBitSet::new());
    let mut reached = FixedBitSet::with_capacity(chart.nodes());
    reached.extend((0..chart.nodes()).filter(|&node| found.may_be_undefined(Node::new(node))));
    reached
}
