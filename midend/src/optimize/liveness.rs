//! A function in SSA form in, the values that are live at each block's borders out.

use super::edit::homes;
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Value};

/// Each list is sorted, and holds no floating value. A φ uses its input at the end of the
/// predecessor, and is not itself live into its block.
pub struct Liveness {
    pub live_in: IndexVec<Block, Vec<Value>>,
    pub live_out: IndexVec<Block, Vec<Value>>,
}

impl Liveness {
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
