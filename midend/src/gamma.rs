//! Definedness resolution (section 3.3): Γ is ⊥ for the nodes that the root F reaches.
//!
//! A path counts only if its returns match its calls. The paper remembers one call; we match them
//! all, by summarising what each function does with each of its inputs (Reps, Horwitz and Sagiv).

use crate::points_to::Site;
use crate::vfg::{EdgeId, Flow, Node, UNDEFINED, Vfg};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Steps in a context, for each edge of the graph and at least. Past that, any return matches.
const BUDGET_PER_EDGE: usize = 4;
const LEAST_BUDGET: usize = 1_000_000;

pub struct Gamma {
    undefined: FixedBitSet,
}

impl Gamma {
    /// Whether Γ is ⊥.
    pub fn may_be_undefined(&self, node: Node) -> bool {
        self.undefined[node.index()]
    }
}

/// The function input through which a path came in, or `None` if it may return to any caller.
type Context = Option<Node>;

/// What is known of the paths from one input of a function.
#[derive(Default)]
struct Summary {
    /// The calls through which F reaches it, each with the caller's own context.
    callers: FxHashMap<Site, Vec<Context>>,
    /// The nodes of the callers that those paths return to.
    returns: FxHashMap<Site, Vec<Node>>,
}

struct Search<'a> {
    graph: &'a Vfg,
    cut: &'a FixedBitSet,
    undefined: FixedBitSet,
    /// Reached with no context, which covers every context.
    free: FixedBitSet,
    bound: FxHashSet<(Node, Node)>,
    free_work: Vec<Node>,
    bound_work: Vec<(Node, Node)>,
    summaries: FxHashMap<Node, Summary>,
    budget: usize,
}

/// The edges in `cut` carry only defined values.
pub fn resolve(graph: &Vfg, cut: &FixedBitSet) -> Gamma {
    let mut search = Search {
        graph,
        cut,
        undefined: FixedBitSet::with_capacity(graph.kinds.len()),
        free: FixedBitSet::with_capacity(graph.kinds.len()),
        bound: FxHashSet::default(),
        free_work: Vec::new(),
        bound_work: Vec::new(),
        summaries: FxHashMap::default(),
        budget: LEAST_BUDGET.max(BUDGET_PER_EDGE * graph.edges.len()),
    };
    search.reach(None, UNDEFINED);
    loop {
        if let Some(node) = search.free_work.pop() {
            search.follow(None, node);
        } else if let Some((input, node)) = search.bound_work.pop() {
            if !search.free[node.index()] {
                search.follow(Some(input), node);
            }
        } else {
            return Gamma { undefined: search.undefined };
        }
    }
}

impl Search<'_> {
    fn reach(&mut self, context: Context, node: Node) {
        self.undefined.insert(node.index());
        self.budget = self.budget.saturating_sub(usize::from(context.is_some()));
        match context.filter(|_| self.budget > 0) {
            _ if self.free[node.index()] => {}
            Some(input) if self.bound.insert((input, node)) => self.bound_work.push((input, node)),
            Some(_) => {}
            None => {
                self.free.insert(node.index());
                self.free_work.push(node);
            }
        }
    }

    fn follow(&mut self, context: Context, node: Node) {
        let (graph, cut) = (self.graph, self.cut);
        let is_open = |id: EdgeId| !cut.contains(id.index());
        for (_, edge) in graph.outgoing(node).filter(|&(id, _)| is_open(id)) {
            match (edge.flow, context) {
                (Flow::Local(_), _) => self.reach(context, edge.to),
                (Flow::Global, _) | (Flow::Return(_), None) => self.reach(None, edge.to),
                (Flow::Call(call), _) => {
                    let summary = self.summaries.entry(edge.to).or_default();
                    summary.callers.entry(call).or_default().push(context);
                    for target in summary.returns.get(&call).cloned().unwrap_or_default() {
                        self.reach(context, target);
                    }
                    self.reach(Some(edge.to), edge.to);
                }
                (Flow::Return(call), Some(input)) => {
                    self.budget = self.budget.saturating_sub(1);
                    let summary = self.summaries.entry(input).or_default();
                    summary.returns.entry(call).or_default().push(edge.to);
                    for caller in summary.callers.get(&call).cloned().unwrap_or_default() {
                        self.reach(caller, edge.to);
                    }
                }
            }
        }
    }
}
