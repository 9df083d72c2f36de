//! Γ's search in Dijkstra's order. It gives each ⊥ node a shortest path from F on which every
//! return matches its call.

use super::{Agenda, Context, search};
use crate::vfg::{EdgeId, Node, Vfg};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

index_vec::define_index_type! {
    pub struct Path = u32;
    DEFAULT = Path::from_raw_unchecked(0);
}

/// The end of a path. Paths share their beginnings, and their ways through callees.
#[derive(Clone, Copy)]
enum Link {
    Root,
    Edge { before: Path, edge: EdgeId },
    Splice { call: Path, entry: Path, exit: Path },
}

pub struct Paths {
    /// Each with its number of edges.
    links: IndexVec<Path, (Link, u32)>,
    shortest: IndexVec<Node, Option<Path>>,
    waiting: BinaryHeap<Reverse<(u32, Path, Context, Node)>>,
}

impl Paths {
    pub fn new(graph: &Vfg, cut: &FixedBitSet) -> Paths {
        let mut paths = Paths {
            links: index_vec![(Link::Root, 0)],
            shortest: index_vec![None; graph.kinds.len()],
            waiting: BinaryHeap::new(),
        };
        search(graph, cut, &mut paths);
        paths
    }

    /// `None` for a ⊤ node, and for one that is ⊥ only because Γ ran out of budget.
    pub fn distance(&self, node: Node) -> Option<u32> {
        self.shortest[node].map(|path| self.length(path))
    }

    /// The edges of the path to `node`, last first. Nested calls can make them very many.
    pub fn backward(&self, node: Node) -> impl Iterator<Item = EdgeId> {
        let mut pieces: Vec<(Path, Path)> =
            self.shortest[node].map(|path| (Path::default(), path)).into_iter().collect();
        std::iter::from_fn(move || {
            loop {
                let (start, end) = pieces.pop()?;
                match self.links[end].0 {
                    _ if end == start => {}
                    Link::Root => {}
                    Link::Edge { before, edge } => {
                        pieces.push((start, before));
                        return Some(edge);
                    }
                    Link::Splice { call, entry, exit } => {
                        pieces.extend([(start, call), (entry, exit)]);
                    }
                }
            }
        })
    }

    fn length(&self, path: Path) -> u32 {
        self.links[path].1
    }
}

impl Agenda for Paths {
    type Path = Path;

    fn extend(&mut self, before: Path, edge: EdgeId) -> Path {
        self.links.push((Link::Edge { before, edge }, self.length(before).saturating_add(1)))
    }

    fn splice(&mut self, call: Path, entry: Path, exit: Path) -> Path {
        let length = self.length(call).saturating_add(self.length(exit) - self.length(entry));
        self.links.push((Link::Splice { call, entry, exit }, length))
    }

    fn push(&mut self, context: Context, node: Node, path: Path) {
        self.waiting.push(Reverse((self.length(path), path, context, node)));
    }

    fn pop(&mut self) -> Option<(Context, Node, Path)> {
        let Reverse((_, path, context, node)) = self.waiting.pop()?;
        self.shortest[node].get_or_insert(path);
        Some((context, node, path))
    }
}
