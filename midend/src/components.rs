//! Strongly connected components, by Tarjan's algorithm with no recursion.
//!
//! The points-to solver asks for those of a small part of a large graph again and again, so a
//! search costs only as much as it visits. General graph crates start each search afresh.

use index_vec::{Idx, IndexVec, index_vec};

pub struct Components<N> {
    /// The number of each node's visit, counted across searches; `DONE` is set once it is placed.
    visits: Vec<u64>,
    count: u64,
    members: Vec<N>,
    ends: Vec<usize>,
}

const DONE: u64 = 1 << 63;

struct Frame<N> {
    node: N,
    /// The earliest open visit that the node reaches.
    low: u64,
    /// Where its successors start in the shared list of those still to be tried.
    untried: usize,
}

impl<N> Default for Components<N> {
    fn default() -> Self {
        Components { visits: Vec::new(), count: 0, members: Vec::new(), ends: Vec::new() }
    }
}

impl<N: Idx> Components<N> {
    /// The components that `roots` reach, each after all that it reaches. `successors` appends a
    /// node's successors to a list.
    pub fn find(
        &mut self,
        roots: Vec<N>,
        mut successors: impl FnMut(N, &mut Vec<N>),
    ) -> std::vec::IntoIter<&[N]> {
        let first_visit = self.count + 1;
        self.members.clear();
        self.ends.clear();
        self.ends.push(0);
        let (mut untried, mut open, mut path) = (roots, Vec::new(), Vec::<Frame<N>>::new());
        loop {
            if untried.len() > path.last().map_or(0, |frame| frame.untried) {
                let node = untried.pop().expect("the list is not empty");
                if node.index() >= self.visits.len() {
                    self.visits.resize(node.index() + 1, 0);
                }
                let visit = self.visits[node.index()];
                if visit & !DONE < first_visit {
                    self.count += 1;
                    self.visits[node.index()] = self.count;
                    open.push(node);
                    path.push(Frame { node, low: self.count, untried: untried.len() });
                    successors(node, &mut untried);
                } else if let Some(frame) = path.last_mut() {
                    frame.low = frame.low.min(visit);
                }
                continue;
            }
            let Some(Frame { node, low, .. }) = path.pop() else { break };
            if low == self.visits[node.index()] {
                let start = open.iter().rposition(|&member| member == node).expect("it is open");
                for member in open.drain(start..) {
                    self.visits[member.index()] |= DONE;
                    self.members.push(member);
                }
                self.ends.push(self.members.len());
            } else if let Some(parent) = path.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
        let components = self.ends.windows(2).map(|bounds| &self.members[bounds[0]..bounds[1]]);
        components.collect::<Vec<_>>().into_iter()
    }
}

/// Whether each node of a graph lies on a cycle.
pub fn on_cycles<N: Idx>(count: usize, successors: impl Fn(N, &mut Vec<N>)) -> IndexVec<N, bool> {
    let mut cyclic = index_vec![false; count];
    for component in
        Components::default().find((0..count).map(N::from_usize).collect(), &successors)
    {
        let mut next = Vec::new();
        successors(component[0], &mut next);
        if component.len() > 1 || next.contains(&component[0]) {
            component.iter().for_each(|&node| cyclic[node] = true);
        }
    }
    cyclic
}
