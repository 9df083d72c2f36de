//! Side tables on a function's control flow: edges, orders and dominators.
//!
//! They describe the blocks that can be reached from the entry, and no others.

use crate::{Block, Function};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

pub type Blocks = SmallVec<[Block; 4]>;

const UNREACHED: u32 = u32::MAX;

pub struct Cfg {
    /// Reverse postorder: a block comes after its dominators.
    pub order: Vec<Block>,
    /// Distinct, and empty for a block that is not reached.
    pub predecessors: IndexVec<Block, Blocks>,
    /// Distinct, and empty for a block that is not reached.
    pub successors: IndexVec<Block, Blocks>,
    position: IndexVec<Block, u32>,
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let count = function.blocks.len();
        let mut predecessors: IndexVec<Block, Blocks> = index_vec![Blocks::new(); count];
        let mut successors = predecessors.clone();
        let mut seen: IndexVec<Block, bool> = index_vec![false; count];
        let mut order = Vec::with_capacity(count);
        let targets = |block: Block| function.blocks[block].terminator.successors();
        let mut stack = vec![(Function::ENTRY, targets(Function::ENTRY))];
        seen[Function::ENTRY] = true;
        while let Some((block, remaining)) = stack.last_mut() {
            match remaining.find(|&next| !seen[next]) {
                Some(next) => {
                    seen[next] = true;
                    stack.push((next, targets(next)));
                }
                None => {
                    order.push(*block);
                    stack.pop();
                }
            }
        }
        order.reverse();
        let mut position = index_vec![UNREACHED; count];
        for (index, &block) in order.iter().enumerate() {
            position[block] = index as u32;
            for target in targets(block) {
                if predecessors[target].last() != Some(&block) {
                    predecessors[target].push(block);
                    successors[block].push(target);
                }
            }
        }
        Cfg { order, predecessors, successors, position }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.position[block] != UNREACHED
    }

    /// Whether an edge leads back to the block. Every cycle has such a block.
    pub fn heads_loop(&self, block: Block) -> bool {
        self.predecessors[block].iter().any(|&from| self.position(from) >= self.position(block))
    }

    /// The block's index in `order`.
    pub fn position(&self, block: Block) -> u32 {
        self.position[block]
    }
}

pub struct Dominators {
    /// `None` for the entry.
    pub parent: IndexVec<Block, Option<Block>>,
    /// In reverse postorder.
    pub children: IndexVec<Block, Blocks>,
    /// A block's number in a preorder of the tree, and the number after its last descendant.
    interval: IndexVec<Block, (u32, u32)>,
}

/// A step of a walk over the dominator tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    Enter(Block),
    Leave(Block),
}

impl Dominators {
    /// The iterative algorithm of Cooper, Harvey and Kennedy.
    pub fn new(cfg: &Cfg) -> Dominators {
        let count = cfg.predecessors.len();
        let mut above = vec![UNREACHED; cfg.order.len()];
        above[0] = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, &block) in cfg.order.iter().enumerate().skip(1) {
                let known = cfg.predecessors[block].iter().rev().map(|&from| cfg.position(from));
                let common = known
                    .filter(|&from| above[from as usize] != UNREACHED)
                    .reduce(|a, b| common_ancestor(&above, a, b))
                    .expect("a predecessor comes earlier in reverse postorder");
                changed |= std::mem::replace(&mut above[index], common) != common;
            }
        }
        let mut tree = Dominators {
            parent: index_vec![None; count],
            children: index_vec![Blocks::new(); count],
            interval: index_vec![(UNREACHED, 0); count],
        };
        for (&block, &parent) in cfg.order.iter().zip(&above).skip(1) {
            let parent = cfg.order[parent as usize];
            tree.parent[block] = Some(parent);
            tree.children[parent].push(block);
        }
        let mut interval = std::mem::take(&mut tree.interval);
        let mut next = 0;
        for visit in tree.walk() {
            match visit {
                Visit::Enter(block) => (interval[block].0, next) = (next, next + 1),
                Visit::Leave(block) => interval[block].1 = next,
            }
        }
        Dominators { interval, ..tree }
    }

    /// Every block that is reached dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (start, end) = self.interval[above];
        (start..end).contains(&self.interval[below].0)
    }

    /// Walks the tree depth first, with no recursion: it can be thousands of blocks deep.
    pub fn walk(&self) -> impl Iterator<Item = Visit> + '_ {
        let mut stack = vec![Visit::Enter(Function::ENTRY)];
        std::iter::from_fn(move || {
            let visit = stack.pop()?;
            if let Visit::Enter(block) = visit {
                stack.push(Visit::Leave(block));
                stack.extend(self.children[block].iter().rev().map(|&child| Visit::Enter(child)));
            }
            Some(visit)
        })
    }

    pub fn frontiers(&self, cfg: &Cfg) -> Frontiers {
        let mut frontier: IndexVec<Block, Blocks> = index_vec![Blocks::new(); self.parent.len()];
        for &join in cfg.order.iter().filter(|&&block| cfg.predecessors[block].len() > 1) {
            for &from in &cfg.predecessors[join] {
                let mut runner = Some(from);
                while let Some(block) = runner
                    && runner != self.parent[join]
                    && frontier[block].last() != Some(&join)
                {
                    frontier[block].push(join);
                    runner = self.parent[block];
                }
            }
        }
        Frontiers { found_in: index_vec![0; frontier.len()], frontier, query: 0 }
    }
}

fn common_ancestor(above: &[u32], mut a: u32, mut b: u32) -> u32 {
    while a != b {
        if a > b { a = above[a as usize] } else { b = above[b as usize] }
    }
    a
}

/// Dominance frontiers, which say where a variable needs a φ.
pub struct Frontiers {
    frontier: IndexVec<Block, Blocks>,
    /// The last query that found each block, so that a query need not clear anything.
    found_in: IndexVec<Block, u32>,
    query: u32,
}

impl Frontiers {
    /// The iterated frontier of the blocks that define a variable.
    pub fn iterated(&mut self, definitions: impl IntoIterator<Item = Block>) -> Vec<Block> {
        self.query += 1;
        let mut work: Vec<Block> = definitions.into_iter().collect();
        let mut joins = Vec::new();
        while let Some(block) = work.pop() {
            for &join in &self.frontier[block] {
                if std::mem::replace(&mut self.found_in[join], self.query) != self.query {
                    joins.push(join);
                    work.push(join);
                }
            }
        }
        joins
    }
}
