//! Blocks and terminators. A block's φs become its parameters, and their inputs the arguments of
//! the branches to it.

use super::{Lowering, machine_type};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, TrapCode};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, CastOp, Condition, Function, Op, Terminator, Value};

const TRAP: TrapCode = TrapCode::unwrap_user(1);
pub const UNREACHABLE: TrapCode = TrapCode::unwrap_user(2);

impl Lowering<'_> {
    pub(super) fn declare_blocks(&mut self, cfg: &Cfg) {
        for &block in &cfg.order {
            let is_cold = self.function.blocks[block].cold && block != Function::ENTRY;
            let target = self.append_block(is_cold);
            for phi in self.function.phis(block) {
                self.builder.append_block_param(target, machine_type(self.function.ty(phi)));
            }
            self.blocks[block] = Some(target);
        }
    }

    pub(super) fn block(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("the successor of a block that is reached is reached")
    }

    /// An empty block that is as cold as the current one.
    pub(super) fn new_block(&mut self) -> clif::Block {
        let current = self.builder.current_block().expect("lowering is inside a block");
        self.append_block(self.builder.func.layout.is_cold(current))
    }

    fn append_block(&mut self, is_cold: bool) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.func.layout.append_block(block);
        if is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// A block that takes no arguments, and leads from the current terminator to `target`.
    pub(super) fn landing(&mut self, target: Block) -> clif::Block {
        if self.function.phis(target).next().is_none() {
            return self.block(target);
        }
        let landing = self.new_block();
        self.landings.push((landing, target));
        landing
    }

    pub(super) fn fill_landings(&mut self, from: Block) {
        for (landing, target) in std::mem::take(&mut self.landings) {
            self.builder.switch_to_block(landing);
            self.jump(from, target);
        }
    }

    pub(super) fn terminator(&mut self, block: Block) {
        match self.function.blocks[block].terminator {
            Terminator::Jump(target) => self.jump(block, target),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.truth(condition);
                let (then, then_arguments) = self.edge(block, then);
                let (otherwise, otherwise_arguments) = self.edge(block, otherwise);
                self.ins().brif(condition, then, &then_arguments, otherwise, &otherwise_arguments);
            }
            Terminator::Switch { value, ref cases, default } => {
                self.switch(block, value, cases, default);
            }
            Terminator::Return(result) => {
                self.release_side_stack();
                self.return_from_function(result);
            }
            Terminator::Trap => _ = self.ins().trap(TRAP),
            Terminator::Unreachable => _ = self.ins().trap(UNREACHABLE),
        }
    }

    fn jump(&mut self, from: Block, to: Block) {
        let arguments = self.edge_arguments(from, to);
        let target = self.block(to);
        self.ins().jump(target, &arguments);
    }

    /// Cranelift computes a branch's arguments before it branches. So an edge into cold code gets
    /// a block of its own, in which only that edge pays for them.
    fn edge(&mut self, from: Block, to: Block) -> (clif::Block, Vec<BlockArg>) {
        let blocks = &self.function.blocks;
        if blocks[from].cold || !blocks[to].cold || self.function.phis(to).next().is_none() {
            return (self.block(to), self.edge_arguments(from, to));
        }
        let edge = self.landing(to);
        self.builder.set_cold_block(edge);
        (edge, Vec::new())
    }

    fn edge_arguments(&mut self, from: Block, to: Block) -> Vec<BlockArg> {
        let function = self.function;
        let input = |phi| {
            let Op::Phi(inputs) = function.op(phi) else { unreachable!("`phis` gives φs") };
            let input = inputs.iter().find(|&&(predecessor, _)| predecessor == from);
            input.expect("a φ has an input for each predecessor").1
        };
        function.phis(to).map(|phi| self.value(input(phi)).into()).collect()
    }

    /// A value that is zero just when `condition` is. C widens a comparison and tests the result;
    /// with those steps gone, Cranelift branches on the comparison's flags.
    pub(super) fn truth(&mut self, mut condition: Value) -> clif::Value {
        loop {
            condition = match self.definition(condition) {
                Some(&Op::Cast(CastOp::ZExt | CastOp::SExt, narrow)) => narrow,
                Some(&Op::Compare(Condition::Ne, tested, zero))
                    if self.function.as_constant(zero) == Some(0) =>
                {
                    tested
                }
                _ => return self.value(condition),
            };
        }
    }
}
