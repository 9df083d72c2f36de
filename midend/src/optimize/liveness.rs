//! A function in SSA form in, the values that are live at each block's borders out.

use super::edit::homes;
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Op, Value};

/// Each list is sorted, and holds no floating value. A φ uses its input at the end of the
/// predecessor, and is not itself live into its block.
pub struct Liveness {
    pub live_in: IndexVec<Block, Vec<Value>>,
    pub live_out: IndexVec<Block, Vec<Value>>,
}

impl Liveness {
    /// Considers only the values that are `wanted`. The time is that of writing the lists.
    pub fn new(function: &Function, cfg: &Cfg, wanted: impl Fn(Value) -> bool) -> Liveness {
        let mut uses = uses(function, cfg);
        uses.retain(|&(value, ..)| wanted(value));
        Liveness::of_uses(function, cfg, uses)
    }

    /// Considers only `uses`: each is a value, a block, and whether the use is on leaving it.
    pub fn of_uses(
        function: &Function,
        cfg: &Cfg,
        mut uses: Vec<(Value, Block, bool)>,
    ) -> Liveness {
        let homes = homes(function);
        let empty = index_vec![Vec::new(); function.blocks.len()];
        let mut liveness = Liveness { live_in: empty.clone(), live_out: empty };
        uses.retain(|&(value, ..)| homes[value].is_some());
        uses.sort_unstable();
        let add = |list: &mut Vec<Value>, value: Value| {
            let is_new = list.last() != Some(&value);
            list.extend(is_new.then_some(value));
            is_new
        };
        let mut work = Vec::new();
        for (value, block, on_leaving) in uses {
            if on_leaving {
                add(&mut liveness.live_out[block], value);
            }
            work.push(block);
            while let Some(block) = work.pop() {
                if homes[value] != Some(block) && add(&mut liveness.live_in[block], value) {
                    let before = cfg.predecessors[block].iter();
                    work.extend(before.filter(|&&from| add(&mut liveness.live_out[from], value)));
                }
            }
        }
        liveness
    }
}

/// Each use, its block, and whether it is a φ's on an edge that leaves the block.
fn uses(function: &Function, cfg: &Cfg) -> Vec<(Value, Block, bool)> {
    let mut uses = Vec::new();
    for &block in &cfg.order {
        for &value in &function.blocks[block].insts {
            match function.op(value) {
                Op::Phi(inputs) => {
                    let reached = inputs.iter().filter(|input| cfg.is_reachable(input.0));
                    uses.extend(reached.map(|&(from, input)| (input, from, true)));
                }
                op => op.for_each_operand(|operand| uses.push((operand, block, false))),
            }
        }
        uses.extend(function.blocks[block].terminator.operand().map(|used| (used, block, false)));
    }
    uses
}
