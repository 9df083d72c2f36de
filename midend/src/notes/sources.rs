//! Finds the few allocations from which a node's undefined bits can come, so that a report can show
//! them with no origin tracking.

use crate::analysis::ValueFlow;
use crate::memory::effects::{Source, Target};
use crate::points_to::{Object, ObjectId, Site, UNKNOWN};
use crate::vfg::{Kind, Node, UNDEFINED};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// With more candidates than this, a report names none.
pub const MOST_CANDIDATES: usize = 3;

/// Instructions that make undefined bits. One more than the most stands for "too many".
pub type Candidates = SmallVec<[Site; MOST_CANDIDATES + 1]>;

pub struct Sources<'a> {
    pub flow: &'a ValueFlow,
    candidates: IndexVec<Node, Candidates>,
    /// Where each object becomes undefined at birth.
    births: FxHashMap<ObjectId, Site>,
}

impl Sources<'_> {
    pub fn new(flow: &ValueFlow) -> Sources<'_> {
        Sources { flow, candidates: candidates(flow), births: births(flow) }
    }

    /// The candidates for `node`, whose bits the `readers` load, and whether there is no other.
    pub fn of(&self, node: Kind, readers: &[Site]) -> (Candidates, bool) {
        let is_few = |candidates: &Candidates| candidates.len() <= MOST_CANDIDATES;
        match self.flow.graph.node(node).map(|node| &self.candidates[node]) {
            Some(reaching) if is_few(reaching) => (reaching.clone(), reaching.len() == 1),
            _ => (self.births_read_by(readers).filter(is_few).unwrap_or_default(), false),
        }
    }

    /// Where the graph has merged too much, the objects that the `readers` point to may still tell.
    fn births_read_by(&self, readers: &[Site]) -> Option<Candidates> {
        let mut births = Candidates::new();
        for &reader in readers {
            let accesses = self
                .flow
                .regions
                .accesses_of(reader)
                .iter()
                .filter(|it| it.effect.action.source().is_none());
            for access in accesses {
                let (Target::At { pointer, .. } | Target::Around(pointer)) = access.effect.target
                else {
                    continue;
                };
                for location in self.flow.points_to.of(reader.function, pointer) {
                    if location.object == UNKNOWN {
                        return None;
                    }
                    self.births
                        .get(&location.object)
                        .into_iter()
                        .for_each(|&site| _ = add(&mut births, site));
                }
            }
        }
        Some(births)
    }
}

fn add(candidates: &mut Candidates, site: Site) -> bool {
    let is_new = candidates.len() <= MOST_CANDIDATES && !candidates.contains(&site);
    candidates.extend(is_new.then_some(site));
    is_new
}

/// Spreads each undefined source along the ⊥ nodes.
fn candidates(flow: &ValueFlow) -> IndexVec<Node, Candidates> {
    let graph = &flow.graph;
    let mut candidates = index_vec![Candidates::new(); graph.kinds.len()];
    let mut work = Vec::new();
    for (_, edge) in graph.outgoing(UNDEFINED) {
        if let Kind::Value(site) | Kind::Written(site, _) = graph.kinds[edge.to] {
            candidates[edge.to].push(site);
            work.push(edge.to);
        }
    }
    while let Some(node) = work.pop() {
        for (id, edge) in graph.outgoing(node) {
            if flow.gamma.may_be_undefined(edge.to) && !flow.cut.contains(id.index()) {
                let arriving = candidates[node].clone().into_iter();
                let added = arriving.filter(|&site| add(&mut candidates[edge.to], site)).count();
                work.extend((added > 0).then_some(edge.to));
            }
        }
    }
    candidates
}

fn births(flow: &ValueFlow) -> FxHashMap<ObjectId, Site> {
    let mut births = FxHashMap::default();
    for (function, accesses) in flow.regions.accesses.iter_enumerated() {
        for access in
            accesses.iter().filter(|it| it.effect.action.source() == Some(Source::Undefined))
        {
            let site = Site { function, value: access.inst };
            match access.effect.target {
                Target::Slot(slot) => births
                    .extend(flow.points_to.id(Object::Slot(function, slot)).map(|id| (id, site))),
                Target::New => births.extend(
                    flow.points_to.of(function, site.value).iter().map(|at| (at.object, site)),
                ),
                Target::At { .. } | Target::Around(_) => {}
            }
        }
    }
    births
}
