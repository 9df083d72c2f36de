//! Puts the decisions of a real analysis into words, for `usher explain`.
//!
//! Nothing is decided here. The rules come from the plan's record, the paths from Γ's own search,
//! and the two versions from the tables that instrumentation follows.

mod decisions;
mod defined;
mod drawing;
mod listing;
mod memory;
mod model;
mod optimised;
mod places;
mod undefined;
mod versions;

pub use drawing::{Drawing, DrawnEdge, DrawnNode, EdgeKind, Shape};
pub use listing::{Statement, listing};
pub use model::{Anchor, Decision, Note, Outcome, Place, Step, Subject};
pub use optimised::WrittenChecks;

use crate::analysis::{Analysis, ValueFlow};
use crate::dump::names::NodeNames;
use crate::gamma::Paths;
use crate::plan::{self, Plan};
use crate::points_to::{ObjectId, Site};
use crate::statistics::propagations;
use crate::vfg::{EdgeId, Inputs, Node};
use crate::{Settings, Share};
use places::Places;
use rustc_hash::FxHashMap;
use usher_ir::{FuncId, Module, Span};

/// Source text that is longer than this is not quoted in a sentence.
const LONGEST_QUOTE: usize = 40;
/// A sentence lists this many things, and counts the rest.
const MOST_LISTED: usize = 4;

pub struct Explainer<'a> {
    module: &'a Module,
    settings: Settings,
    plan: &'a Plan,
    /// Says what a removed operation would have been.
    full: Plan,
    /// `None` for full instrumentation.
    reasons: Option<Reasons<'a>>,
    places: Places<'a>,
}

/// The value-flow graph, with all that is needed to say why a node is ⊥ or ⊤.
struct Reasons<'a> {
    flow: &'a ValueFlow,
    names: NodeNames<'a>,
    places: Places<'a>,
    paths: Paths,
    cut_by: FxHashMap<EdgeId, Site>,
    /// The births of the objects that are filled before they are read.
    filled: FxHashMap<ObjectId, Site>,
}

impl<'a> Explainer<'a> {
    /// `analysis` is that of `module` with `settings`.
    pub fn new(module: &'a Module, analysis: &'a Analysis, settings: &Settings) -> Explainer<'a> {
        let places = Places::new(module);
        let reasons = analysis.flow.as_ref().map(|flow| Reasons {
            flow,
            names: NodeNames::new(module, flow),
            places: places.clone(),
            paths: Paths::new(&flow.graph, &flow.cut),
            cut_by: flow.cut_by.iter().copied().collect(),
            filled: memory::filled_objects(module, flow),
        });
        let (plan, full) = (&analysis.plan, plan::full(module));
        Explainer { module, settings: *settings, plan, full, reasons, places }
    }

    /// The decisions at the `wanted` places of a function, in the order of its text.
    pub fn decisions(&self, function: FuncId, wanted: &dyn Fn(Span) -> bool) -> Vec<Decision> {
        decisions::of(self, function, wanted)
    }

    /// A function's checks and its propagations, as `--stats` counts them.
    pub fn shares(&self, function: FuncId) -> (Share, Share) {
        let body = &self.module.functions[function];
        let (full, kept) = (&self.full.functions[function], &self.plan.functions[function]);
        let share = |full: usize, kept: usize| Share { full: full as u64, kept: kept as u64 };
        let propagations = share(propagations(body, full), propagations(body, kept));
        (share(full.checks.len(), kept.checks.len()), propagations)
    }
}

impl Reasons<'_> {
    fn is_bottom(&self, node: Node) -> bool {
        self.flow.gamma.may_be_undefined(node)
    }

    fn inputs(&self) -> Inputs<'_> {
        let ValueFlow { points_to, regions, mod_ref, ssa, .. } = self.flow;
        Inputs { module: self.names.module, points_to, regions, mod_ref, ssa }
    }

    fn function_name(&self, function: FuncId) -> &str {
        self.names.module.functions[function].name()
    }

    /// A value as a reader knows it: by its name, or else by its source text.
    fn label(&self, site: Site) -> String {
        let (module, name) =
            (self.names.module, self.names.values[site.function].value(site.value));
        let body = &module.functions[site.function];
        let text = module.source_text(body.insts[site.value].loc.span);
        match text.filter(|text| !text.is_empty() && text.len() <= LONGEST_QUOTE) {
            Some(text) if !body.names.contains_key(&site.value) => format!("`{text}`"),
            _ => name,
        }
    }
}

/// "a", "a and b", or "a, b, c, d and 3 more".
fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    let more = items.count();
    shown.extend((more > 0).then(|| format!("{more} more")));
    match &shown[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => shown.concat(),
    }
}
