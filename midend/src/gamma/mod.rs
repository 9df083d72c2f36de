//! Definedness resolution (section 3.3): Γ is ⊥ for the nodes that the root F reaches.
//!
//! A path counts only if its returns match its calls. The paper remembers one call; we match them
//! all, by summarising what each function does with each of its inputs (Reps, Horwitz and Sagiv).
//! `paths` runs the same search nearest first, and keeps the way to each node.

mod paths;

pub use paths::Paths;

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

/// The work that waits, and what is remembered of the way to it.
trait Agenda {
    /// The default is the empty path, at F.
    type Path: Copy + Default;

    fn extend(&mut self, path: Self::Path, edge: EdgeId) -> Self::Path;
    /// `call`, and then what `exit` has after `entry`: one call's way through its callee.
    fn splice(&mut self, call: Self::Path, entry: Self::Path, exit: Self::Path) -> Self::Path;
    fn push(&mut self, context: Context, node: Node, path: Self::Path);
    fn pop(&mut self) -> Option<(Context, Node, Self::Path)>;
}

/// Remembers no paths. Work with no context comes first, since it covers every context.
#[derive(Default)]
struct Stacks {
    free: Vec<Node>,
    bound: Vec<(Node, Node)>,
}

impl Agenda for Stacks {
    type Path = ();

    fn extend(&mut self, (): (), _: EdgeId) {}

    fn splice(&mut self, (): (), (): (), (): ()) {}

    fn push(&mut self, context: Context, node: Node, (): ()) {
        match context {
            Some(input) => self.bound.push((input, node)),
            None => self.free.push(node),
        }
    }

    fn pop(&mut self) -> Option<(Context, Node, ())> {
        let free = self.free.pop().map(|node| (None, node, ()));
        free.or_else(|| self.bound.pop().map(|(input, node)| (Some(input), node, ())))
    }
}

/// What is known of the paths from one input of a function.
#[derive(Default)]
struct Summary<Path> {
    /// The first path to the input. All those in its context begin so.
    entry: Path,
    /// The calls through which F reaches it, each with the caller's own context.
    callers: FxHashMap<Site, Vec<(Context, Path)>>,
    /// The nodes of the callers that those paths return to.
    returns: FxHashMap<Site, Vec<(Node, Path)>>,
}

struct Search<'a, A: Agenda> {
    graph: &'a Vfg,
    cut: &'a FixedBitSet,
    agenda: &'a mut A,
    /// Followed with no context, which covers every context.
    free: FixedBitSet,
    bound: FxHashSet<(Node, Node)>,
    summaries: FxHashMap<Node, Summary<A::Path>>,
    budget: usize,
}

/// The edges in `cut` carry only defined values.
pub fn resolve(graph: &Vfg, cut: &FixedBitSet) -> Gamma {
    search(graph, cut, &mut Stacks::default())
}

fn search<A: Agenda>(graph: &Vfg, cut: &FixedBitSet, agenda: &mut A) -> Gamma {
    let mut undefined = FixedBitSet::with_capacity(graph.kinds.len());
    let mut search = Search {
        graph,
        cut,
        agenda,
        free: undefined.clone(),
        bound: FxHashSet::default(),
        summaries: FxHashMap::default(),
        budget: LEAST_BUDGET.max(BUDGET_PER_EDGE * graph.edges.len()),
    };
    search.reach(None, UNDEFINED, A::Path::default());
    while let Some((context, node, path)) = search.agenda.pop() {
        undefined.insert(node.index());
        let is_new = match context {
            Some(input) => !search.free[node.index()] && search.bound.insert((input, node)),
            None => !search.free.put(node.index()),
        };
        if is_new {
            search.follow(context, node, path);
        }
    }
    Gamma { undefined }
}

impl<A: Agenda> Search<'_, A> {
    fn reach(&mut self, context: Context, node: Node, path: A::Path) {
        self.budget = self.budget.saturating_sub(usize::from(context.is_some()));
        if !self.free[node.index()] {
            self.agenda.push(context.filter(|_| self.budget > 0), node, path);
        }
    }

    fn follow(&mut self, context: Context, node: Node, path: A::Path) {
        let (graph, cut) = (self.graph, self.cut);
        for (id, edge) in graph.outgoing(node).filter(|(id, _)| !cut.contains(id.index())) {
            let path = self.agenda.extend(path, id);
            match (edge.flow, context) {
                (Flow::Local(_), _) => self.reach(context, edge.to, path),
                (Flow::Global, _) | (Flow::Return(_), None) => self.reach(None, edge.to, path),
                (Flow::Call(call), _) => self.enter(call, context, edge.to, path),
                (Flow::Return(call), Some(input)) => self.leave(call, input, edge.to, path),
            }
        }
    }

    fn enter(&mut self, call: Site, caller: Context, input: Node, path: A::Path) {
        let first = || Summary { entry: path, ..Summary::default() };
        let summary = self.summaries.entry(input).or_insert_with(first);
        summary.callers.entry(call).or_default().push((caller, path));
        let entry = summary.entry;
        for (target, exit) in summary.returns.get(&call).cloned().unwrap_or_default() {
            let through = self.agenda.splice(path, entry, exit);
            self.reach(caller, target, through);
        }
        self.reach(Some(input), input, entry);
    }

    fn leave(&mut self, call: Site, input: Node, target: Node, exit: A::Path) {
        self.budget = self.budget.saturating_sub(1);
        let summary = self.summaries.get_mut(&input).expect("a context has been entered");
        summary.returns.entry(call).or_default().push((target, exit));
        let entry = summary.entry;
        for (caller, path) in summary.callers.get(&call).cloned().unwrap_or_default() {
            let through = self.agenda.splice(path, entry, exit);
            self.reach(caller, target, through);
        }
    }
}
