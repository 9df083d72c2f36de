//! Takes the moves of unlikely edges out of the hot path.
//!
//! Cranelift puts a critical edge's moves directly after the branch, so the other successor can no
//! longer be reached by falling through. An unlikely edge gets a cold block for them instead. If no
//! move turns out to be needed, Cranelift branches straight to the target.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, InstructionData};

/// The context's flow graph and dominator tree are up to date before and after.
pub fn split_unlikely_edges(context: &mut Context) {
    context.compute_loop_analysis();
    let function = &context.func;
    let mut unlikely = Vec::new();
    for block in function.layout.blocks() {
        let branch = function.layout.last_inst(block).expect("a block has a terminator");
        if let InstructionData::Brif { blocks, .. } = function.dfg.insts[branch] {
            let targets = blocks.map(|call| call.block(&function.dfg.value_lists));
            let sides = (0..2)
                .filter(|&side| is_unlikely(context, block, targets[side], targets[1 - side]));
            unlikely.extend(sides.map(|side| (branch, side)));
        }
    }
    for (branch, side) in unlikely {
        split(&mut context.func, branch, side);
    }
    context.flowgraph();
}

/// Whether this is a critical edge to hot code that comes from cold code, or leaves a loop early.
fn is_unlikely(context: &Context, from: Block, to: Block, other: Block) -> bool {
    let (layout, loops) = (&context.func.layout, &context.loop_analysis);
    let leaves_early = |inner| {
        let goes_on = loops.is_in_loop(other, inner) && loops.loop_header(inner) != other;
        goes_on && !layout.is_cold(other) && !loops.is_in_loop(to, inner)
    };
    !layout.is_cold(to)
        && (layout.is_cold(from) || loops.innermost_loop(from).is_some_and(leaves_early))
        && context.cfg.pred_iter(to).nth(1).is_some()
}

fn split(function: &mut Function, branch: Inst, side: usize) {
    let edge = function.dfg.make_block();
    function.layout.append_block(edge);
    function.layout.set_cold(edge);
    let to_edge = function.dfg.block_call(edge, &[]);
    let InstructionData::Brif { blocks, .. } = &mut function.dfg.insts[branch] else {
        unreachable!("only two-way branches are split")
    };
    let original = std::mem::replace(&mut blocks[side], to_edge);
    let target = original.block(&function.dfg.value_lists);
    let arguments: Vec<BlockArg> = original.args(&function.dfg.value_lists).collect();
    FuncCursor::new(function).at_bottom(edge).ins().jump(target, &arguments);
}
