//! A control-flow graph in, its natural loops and their nesting out. A cycle with several entries
//! is not a natural loop.

use index_vec::{IndexVec, index_vec};
use usher_ir::Block;
use usher_ir::cfg::{Blocks, Cfg, Dominators};

index_vec::define_index_type! {
    pub struct LoopId = u32;
}

pub struct Loop {
    pub header: Block,
    /// The blocks with an edge back to the header.
    pub latches: Blocks,
    /// In reverse postorder, with those of inner loops.
    pub blocks: Vec<Block>,
    pub parent: Option<LoopId>,
    /// 1 for an outermost loop.
    pub depth: u32,
    pub is_innermost: bool,
}

pub struct Loops {
    /// A loop comes before the loops that contain it.
    pub loops: IndexVec<LoopId, Loop>,
    pub innermost: IndexVec<Block, Option<LoopId>>,
}

impl Loops {
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Loops {
        let innermost = index_vec![None; cfg.predecessors.len()];
        let mut nest = Loops { loops: IndexVec::new(), innermost };
        for &header in cfg.order.iter().rev() {
            let sources = cfg.predecessors[header].iter().copied();
            let latches: Blocks =
                sources.filter(|&from| dominators.dominates(header, from)).collect();
            if !latches.is_empty() {
                nest.discover(cfg, header, latches);
            }
        }
        for id in nest.loops.indices().rev() {
            let outer_depth = nest.loops[id].parent.map_or(0, |parent| nest.loops[parent].depth);
            nest.loops[id].depth = outer_depth + 1;
        }
        for &block in &cfg.order {
            let mut enclosing = nest.innermost[block];
            while let Some(id) = enclosing {
                nest.loops[id].blocks.push(block);
                enclosing = nest.loops[id].parent;
            }
        }
        nest
    }

    /// Walks back from the latches to the header, over the inner loops that are already known.
    fn discover(&mut self, cfg: &Cfg, header: Block, latches: Blocks) {
        let mut work = latches.to_vec();
        let blocks = Vec::new();
        let found = Loop { header, latches, blocks, parent: None, depth: 0, is_innermost: true };
        let id = self.loops.push(found);
        self.innermost[header] = Some(id);
        while let Some(block) = work.pop() {
            match self.enclosing(block).last() {
                None => {
                    self.innermost[block] = Some(id);
                    work.extend(&cfg.predecessors[block]);
                }
                Some(inner) if inner != id => {
                    self.loops[inner].parent = Some(id);
                    self.loops[id].is_innermost = false;
                    work.extend(&cfg.predecessors[self.loops[inner].header]);
                }
                Some(_) => {}
            }
        }
    }

    /// The loops that hold `block`, from the inside out. A block newer than the analysis has none.
    pub fn enclosing(&self, block: Block) -> impl Iterator<Item = LoopId> + '_ {
        let innermost = self.innermost.get(block).copied().flatten();
        std::iter::successors(innermost, |&id| self.loops[id].parent)
    }

    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.enclosing(block).any(|enclosing| enclosing == id)
    }

    /// 0 outside every loop.
    pub fn depth(&self, block: Block) -> u32 {
        self.enclosing(block).next().map_or(0, |id| self.loops[id].depth)
    }

    /// The blocks outside the loop that have an edge to its header.
    pub fn entries(&self, cfg: &Cfg, id: LoopId) -> Blocks {
        let sources = cfg.predecessors[self.loops[id].header].iter().copied();
        sources.filter(|&from| !self.contains(id, from)).collect()
    }
}
