//! Chooses which calls to inline, callees first, so that each is judged by its simplified body.

use super::call_graph::{CallGraph, direct_call};
use super::dead_code::remove_unreachable_blocks;
use super::facts::Facts;
use super::location::root;
use super::loops::Loops;
use super::splice::{can_splice, splice};
use super::{Context, Shadows, size};
use index_vec::IndexVec;
use std::sync::OnceLock;
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Call, FuncId, Function, Inlining, Module, Op, Value};

/// The size up to which a callee is inlined, and what raises it.
const THRESHOLD: usize = 30;
const HINT_BONUS: usize = 40;
const LOOP_BONUS: usize = 40;
const CONSTANT_BONUS: usize = 10;
/// For the address of a slot, which may then be promoted.
const SLOT_BONUS: usize = 20;
const GREATEST_THRESHOLD: usize = 160;
/// The threshold of the only call of an internal function.
const ONLY_CALL_THRESHOLD: usize = 400;
/// A larger callee with a loop gains little, and its registers are allocated better on their own.
const LOOPING_LIMIT: usize = 80;
/// A caller may double in size, and grow by this much besides.
const GROWTH_LIMIT: usize = 2_000;
/// The bytes of slots that a caller may gain, and that one which recurses may.
const FRAME_LIMIT: u64 = 1_024;
const RECURSIVE_FRAME_LIMIT: u64 = 128;

/// Runs `simplify` on each function that has changed, before its own callers look at it.
pub fn inline_calls(
    module: &mut Module,
    shadows: Shadows,
    simplify: impl Fn(&mut Function, &Context) + Sync,
) {
    let facts = Facts::new(module);
    let graph = CallGraph::new(module);
    let policy = Policy {
        is_called_once: graph
            .call_count
            .iter()
            .zip(&graph.is_open)
            .map(|(&n, &open)| n == 1 && !open)
            .collect(),
        is_recursive: graph.recursive(),
        sizes: module.functions.iter().map(|_| OnceLock::new()).collect(),
    };
    let is_candidate: IndexVec<FuncId, bool> = (module.functions.iter_enumerated())
        .map(|(id, function)| {
            policy.is_called_once[id] || size::of_function(function) <= GREATEST_THRESHOLD
        })
        .collect();
    graph.levels(|id| is_candidate[id]).transform(module, |caller, module, is_done| {
        let context = Context { module, facts: &facts, shadows };
        let chosen = policy.choose(caller, &context, |id| is_candidate[id] && is_done(id));
        if chosen.is_empty() {
            return;
        }
        for &(block, position, callee) in chosen.iter().rev() {
            splice(caller, block, position, &module.functions[callee], shadows);
        }
        remove_unreachable_blocks(caller);
        simplify(caller, &context);
    });
}

struct Policy {
    is_called_once: IndexVec<FuncId, bool>,
    is_recursive: IndexVec<FuncId, bool>,
    /// Measured once a function's turn is over.
    sizes: IndexVec<FuncId, OnceLock<usize>>,
}

impl Policy {
    /// The calls to inline, in order. The smallest callees have the first claim on the limits.
    fn choose(
        &self,
        caller: &Function,
        context: &Context,
        is_ready: impl Fn(FuncId) -> bool,
    ) -> Vec<(Block, usize, FuncId)> {
        let module = context.module;
        if caller.calls_returns_twice() {
            return Vec::new();
        }
        let cfg = Cfg::new(caller);
        let nest = Loops::new(&cfg, &Dominators::new(&cfg));
        let mut worthwhile = Vec::new();
        for &block in &cfg.order {
            for (position, &value) in caller.blocks[block].insts.iter().enumerate() {
                let Some((call, id)) = direct_call(module, caller, value).filter(|c| is_ready(c.1))
                else {
                    continue;
                };
                let callee = &module.functions[id];
                let size = *self.sizes[id].get_or_init(|| size::of_function(callee));
                let growth = size.saturating_sub(size::of_instruction(caller, value));
                let is_rare =
                    caller.blocks[block].cold || caller.attributes.cold || callee.attributes.cold;
                let threshold = match callee.attributes.inlining {
                    Inlining::Always => usize::MAX,
                    _ if is_rare => 0,
                    _ if size > LOOPING_LIMIT && has_loop(callee) => 0,
                    _ if self.is_called_once[id] => ONLY_CALL_THRESHOLD,
                    _ => threshold(caller, call, callee, nest.depth(block) > 0),
                };
                if growth <= threshold && can_splice(caller, callee, context.shadows) {
                    worthwhile.push((growth, (block, position, id)));
                }
            }
        }
        worthwhile.sort_unstable();
        let recurses = module.function_of(caller.symbol).is_some_and(|id| self.is_recursive[id]);
        let mut room = size::of_function(caller) + GROWTH_LIMIT;
        let mut frame_room = if recurses { RECURSIVE_FRAME_LIMIT } else { FRAME_LIMIT };
        let mut chosen = Vec::new();
        for (growth, site) in worthwhile {
            let frame = size::of_frame(&module.functions[site.2]);
            if growth <= room && frame <= frame_room {
                (room, frame_room) = (room - growth, frame_room - frame);
                chosen.push(site);
            }
        }
        chosen.sort_unstable();
        chosen
    }
}

fn threshold(caller: &Function, call: &Call, callee: &Function, in_loop: bool) -> usize {
    let bonus = |&arg: &Value| match caller.op(root(caller, arg)) {
        Op::Const(_) => CONSTANT_BONUS,
        Op::Slot(_) => SLOT_BONUS,
        _ => 0,
    };
    let is_hinted = callee.attributes.inlining == Inlining::Hinted;
    let total = THRESHOLD
        + if is_hinted { HINT_BONUS } else { 0 }
        + if in_loop { LOOP_BONUS } else { 0 }
        + call.args.iter().map(bonus).sum::<usize>();
    total.min(GREATEST_THRESHOLD)
}

fn has_loop(function: &Function) -> bool {
    let cfg = Cfg::new(function);
    let goes_back = |&from: &Block| {
        cfg.successors[from].iter().any(|&to| cfg.position(to) <= cfg.position(from))
    };
    cfg.order.iter().any(goes_back)
}
