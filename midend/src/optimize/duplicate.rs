//! Copies blocks for some of the edges that lead to them, which is how jumps are threaded and loops
//! rotated and unrolled. An instruction and its copies define one variable until SSA is repaired.

use super::dead_code::remove_unreachable_blocks;
use super::edit::{self, phi_inputs_mut};
use super::ssa;
use rustc_hash::FxHashMap;
use usher_ir::{Block, BlockData, Function, Op, Type, Value};

#[derive(Default)]
pub struct Duplicates {
    variables: Vec<Vec<Value>>,
    variable_of: FxHashMap<Value, usize>,
    any: bool,
}

impl Duplicates {
    /// Copies `region`, whose only way in is its first block, and leads the edges from `entries` to
    /// the copy. Edges from the copy to that first block lead to the original. Gives the new blocks.
    pub fn copy(
        &mut self,
        function: &mut Function,
        region: &[Block],
        entries: &[Block],
    ) -> Vec<Block> {
        self.any = true;
        let head = region[0];
        let copies: Vec<Block> =
            region.iter().map(|&block| self.copy_block(function, block)).collect();
        let copy_of = |block| region.iter().position(|&own| own == block).map(|at| copies[at]);
        let phis: Vec<_> = function.phis(head).zip(function.phis(copies[0])).collect();
        for (original, copy) in phis {
            phi_inputs_mut(function, original).retain(|input| !entries.contains(&input.0));
            phi_inputs_mut(function, copy).retain(|input| entries.contains(&input.0));
        }
        for &entry in entries {
            edit::redirect(function, entry, head, copies[0]);
        }
        for (&block, &copy) in region.iter().zip(&copies) {
            let mut targets: Vec<Block> = function.blocks[block].terminator.successors().collect();
            targets.sort_unstable();
            targets.dedup();
            for target in targets {
                if let Some(inside) = copy_of(target).filter(|_| target != head) {
                    edit::redirect(function, copy, target, inside);
                    function.rename_predecessor(inside, block, copy);
                } else {
                    edit::add_predecessor(function, target, copy, block);
                }
            }
        }
        copies
    }

    fn copy_block(&mut self, function: &mut Function, block: Block) -> Block {
        let mut data: BlockData = function.blocks[block].clone();
        for value in &mut data.insts {
            let inst = function.insts[*value].clone();
            let has_result = inst.ty != Type::Void;
            debug_assert!(!matches!(&inst.op, Op::Call(call) if call.returns_twice));
            let copy = function.insts.push(inst);
            if has_result {
                let variable = *self.variable_of.entry(*value).or_insert_with(|| {
                    self.variables.push(vec![*value]);
                    self.variables.len() - 1
                });
                self.variables[variable].push(copy);
                self.variable_of.insert(copy, variable);
            }
            *value = copy;
        }
        function.blocks.push(data)
    }

    /// Restores SSA form, and says whether anything was copied.
    pub fn finish(self, function: &mut Function) -> bool {
        if self.any {
            remove_unreachable_blocks(function);
            ssa::repair(function, &self.variables);
        }
        self.any
    }
}
