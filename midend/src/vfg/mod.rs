//! The value-flow graph (section 3.2): an edge leads from each definition to those that use it.
//!
//! Top-level and address-taken variables are in one graph, across functions. The root T has no
//! edges here: a node is defined unless the root F reaches it.

mod build;
mod updates;

pub use build::{Inputs, build, build_for_all_values};
pub use updates::{Update, Weakness, classify};

use crate::memory::regions::{Footprint, Region};
use crate::memory::ssa::Version;
use crate::points_to::Site;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::{Block, FuncId, Value};

index_vec::define_index_type! {
    pub struct Node = u32;
}

index_vec::define_index_type! {
    pub struct EdgeId = u32;
}

/// The root F.
pub const UNDEFINED: Node = Node::from_raw_unchecked(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Undefined,
    /// A top-level variable. That of a check is the paper's virtual node ℓx.
    Value(Site),
    /// The bytes that a block copy or a libc function reads.
    Contents(Site),
    /// The bytes that the instruction writes, in its access with this number.
    Written(Site, u32),
    /// What the function returns.
    Result(FuncId),
    /// What an indirect call gets from a function that has escaped.
    EscapedResults,
    /// A version of a region. Only a χ has an update.
    Version(FuncId, Version, Option<Update>),
    /// A region with no versions.
    Flat(Region),
    /// Joins the flat regions of a footprint, so that each read of it needs one edge.
    Gather(Footprint),
    /// The same for writes.
    Scatter(Footprint),
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub flow: Flow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// Inside one function, to a use at this point.
    Local(Point),
    /// Into a callee.
    Call(Site),
    /// Back to the caller.
    Return(Site),
    /// From the root, or through memory that has no order, so in any calling context.
    Global,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Point {
    Before(Value),
    /// Where a φ takes its input, or a `ret` its results.
    EndOf(Block),
}

pub struct Vfg {
    pub kinds: IndexVec<Node, Kind>,
    pub edges: IndexVec<EdgeId, Edge>,
    values: IndexVec<FuncId, IndexVec<Value, Option<Node>>>,
    others: FxHashMap<Kind, Node>,
    /// The node of each function's first version. The others follow it.
    first_versions: IndexVec<FuncId, Node>,
    outgoing: Adjacency,
    incoming: Adjacency,
}

impl Vfg {
    /// A graph that can only be searched: its nodes stand for nothing here.
    pub fn of_edges(nodes: usize, edges: IndexVec<EdgeId, Edge>) -> Vfg {
        let outgoing = Adjacency::new(nodes, &edges, |edge| edge.from);
        let incoming = Adjacency::new(nodes, &edges, |edge| edge.to);
        let (values, others, first_versions) = Default::default();
        let kinds = index_vec![Kind::Undefined; nodes];
        Vfg { kinds, edges, values, others, first_versions, outgoing, incoming }
    }

    /// `None` if nothing flows to or from it.
    pub fn node(&self, kind: Kind) -> Option<Node> {
        match kind {
            Kind::Value(site) => self.values[site.function][site.value],
            _ => self.others.get(&kind).copied(),
        }
    }

    pub fn version(&self, function: FuncId, version: Version) -> Node {
        self.first_versions[function] + version.index()
    }

    pub fn outgoing(&self, node: Node) -> impl Iterator<Item = (EdgeId, &Edge)> {
        self.outgoing.of(node).iter().map(|&edge| (edge, &self.edges[edge]))
    }

    pub fn incoming(&self, node: Node) -> impl Iterator<Item = (EdgeId, &Edge)> {
        self.incoming.of(node).iter().map(|&edge| (edge, &self.edges[edge]))
    }
}

/// The edges, grouped by one of their ends.
struct Adjacency {
    starts: IndexVec<Node, u32>,
    edges: Vec<EdgeId>,
}

impl Adjacency {
    fn new(nodes: usize, edges: &IndexVec<EdgeId, Edge>, end: impl Fn(&Edge) -> Node) -> Adjacency {
        let mut starts: IndexVec<Node, u32> = index_vec![0; nodes + 1];
        edges.iter().for_each(|edge| starts[end(edge)] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut grouped = vec![EdgeId::new(0); edges.len()];
        for (id, edge) in edges.iter_enumerated().rev() {
            starts[end(edge)] -= 1;
            grouped[starts[end(edge)] as usize] = id;
        }
        Adjacency { starts, edges: grouped }
    }

    fn of(&self, node: Node) -> &[EdgeId] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
