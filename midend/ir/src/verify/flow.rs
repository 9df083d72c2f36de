//! The rules of SSA form: where φs stand, which inputs they have, and that a definition dominates
//! its uses.

use super::references::Positions;
use super::{Located, Rule, Site, require};
use crate::cfg::{Blocks, Cfg, Dominators};
use crate::text::Names;
use crate::{Block, Function, Op, Value};
use index_vec::{IndexVec, index_vec};

/// The position of a terminator, which comes after every instruction of its block.
const END: u32 = u32::MAX;

pub(super) fn check(function: &Function, positions: &Positions) -> Located {
    let cfg = Cfg::new(function);
    let flow = Flow { dominators: Dominators::new(&cfg), edges: edges(function), cfg, positions };
    for (block, data) in function.blocks.iter_enumerated() {
        let phi_count = function.phis(block).count();
        for (index, &value) in data.insts.iter().enumerate() {
            let outcome = match function.op(value) {
                Op::Phi(inputs) if index < phi_count => flow.check_phi(block, inputs),
                Op::Phi(_) => Err("a φ must come before the rest of its block".to_owned()),
                op => {
                    let mut dominated = true;
                    op.for_each_operand(|used| {
                        dominated &= flow.reaches(used, block, index as u32)
                    });
                    dominance(dominated)
                }
            };
            outcome.map_err(|why| (Site::Inst(block, value), why))?;
        }
        dominance(data.terminator.operand().is_none_or(|used| flow.reaches(used, block, END)))
            .map_err(|why| (Site::Terminator(block), why))?;
    }
    Ok(())
}

fn dominance(holds: bool) -> Rule {
    require!(holds, "an operand's definition does not dominate this use");
    Ok(())
}

/// Each block's distinct predecessors, sorted, whether or not they can be reached.
fn edges(function: &Function) -> IndexVec<Block, Blocks> {
    let mut edges: IndexVec<Block, Blocks> = index_vec![Blocks::new(); function.blocks.len()];
    for (block, data) in function.blocks.iter_enumerated() {
        for target in data.terminator.successors() {
            if edges[target].last() != Some(&block) {
                edges[target].push(block);
            }
        }
    }
    edges
}

struct Flow<'a> {
    cfg: Cfg,
    dominators: Dominators,
    edges: IndexVec<Block, Blocks>,
    positions: &'a Positions,
}

impl Flow<'_> {
    /// Whether `value` has been defined whenever control is at `index` in `block`.
    fn reaches(&self, value: Value, block: Block, index: u32) -> bool {
        match self.positions[value] {
            None => true,
            Some((home, defined_at)) if home == block => defined_at < index,
            Some((home, _)) => {
                !self.cfg.is_reachable(block) || self.dominators.dominates(home, block)
            }
        }
    }

    /// A predecessor that cannot be reached may have an input, but needs none.
    fn check_phi(&self, block: Block, inputs: &[(Block, Value)]) -> Rule {
        require!(block != Function::ENTRY, "the entry block can have no φ");
        let mut named: Vec<Block> = inputs.iter().map(|&(from, _)| from).collect();
        named.sort_unstable();
        for pair in named.windows(2) {
            require!(pair[0] != pair[1], "there are two inputs for {}", Names::block(pair[0]));
        }
        for from in &self.cfg.predecessors[block] {
            let present = named.binary_search(from).is_ok();
            require!(present, "there is no input for {}", Names::block(*from));
        }
        for &(from, input) in inputs {
            let is_edge = self.edges[block].binary_search(&from).is_ok();
            require!(is_edge, "{} is not a predecessor", Names::block(from));
            require!(
                self.reaches(input, from, END),
                "the input's definition does not dominate the end of {}",
                Names::block(from)
            );
        }
        Ok(())
    }
}
