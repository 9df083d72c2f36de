//! Value numbering over the dominator tree. Afterwards no arithmetic, and no check, repeats one
//! that dominates it, and a branch that an enclosing branch decides is a jump.

use super::Shadows;
use super::conditions::Test;
use super::dead_code::remove_unreachable_blocks;
use super::edit::{self, Replacements};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::BinaryOp::{Add, And, Mul, Or, Xor};
use usher_ir::cfg::{Cfg, Dominators, Visit};
use usher_ir::{Block, Function, Op, Terminator, Type, Value};

/// How many of the latest tests of a value are asked about a branch.
const TESTS_ASKED: usize = 8;

pub fn number_values(function: &mut Function, shadows: Shadows) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut replacements = Replacements::default();
    // In a preorder, an entry that does not dominate the current block dominates no later one.
    let mut computed: FxHashMap<(Op, Type), (Value, Block)> = FxHashMap::default();
    let mut checked: IndexVec<Value, Option<Block>> = index_vec![None; function.insts.len()];
    let mut repeated: IndexVec<Value, bool> = index_vec![false; function.insts.len()];
    let mut tests: FxHashMap<Value, Vec<(Test, Block)>> = FxHashMap::default();
    let mut decided = Vec::new();
    for visit in dominators.walk() {
        let Visit::Enter(block) = visit else { continue };
        for &value in &function.blocks[block].insts {
            let inst = &mut function.insts[value];
            inst.op.map_operands(|operand| replacements.resolve(operand));
            if let Op::Check { value: used, .. } = inst.op {
                repeated[value] = checked[used].is_some_and(|at| dominators.dominates(at, block));
                if !repeated[value] && shadows != Shadows::Recovering {
                    checked[used] = Some(block);
                }
            } else if let Some(key) = key(&inst.op) {
                let is_phi = matches!(key, Op::Phi(_));
                let entry = computed.entry((key, inst.ty)).or_insert((value, block));
                if entry.1 != block && (is_phi || !dominators.dominates(entry.1, block)) {
                    *entry = (value, block);
                } else if entry.0 != value {
                    replacements.insert(value, entry.0);
                }
            }
        }
        function.blocks[block].terminator.map_operand(|operand| replacements.resolve(operand));

        let is_current = |&(_, at): &(Test, Block)| dominators.dominates(at, block);
        if let [from] = cfg.predecessors[block][..]
            && let Some(test) = Test::on_edge(function, from, block)
        {
            let known = tests.entry(test.left).or_default();
            while known.pop_if(|known| !is_current(known)).is_some() {}
            known.push((test, block));
        }
        if let Terminator::Branch { condition, then, otherwise } = function.blocks[block].terminator
        {
            let asked = Test::of(function, condition, |value| value);
            let latest = tests.get(&asked.left).into_iter().flatten().rev().take(TESTS_ASKED);
            let outcome = latest
                .filter(|known| is_current(known))
                .find_map(|known| known.0.decides(function, asked));
            decided.extend(outcome.map(|holds| (block, if holds { then } else { otherwise })));
        }
    }
    edit::retain(function, |_, value| !repeated[value]);
    replacements.apply(function);
    for &(block, target) in &decided {
        function.blocks[block].terminator = Terminator::Jump(target);
    }
    if !decided.is_empty() {
        remove_unreachable_blocks(function);
    }
}

/// What two instructions with the same result have in common.
fn key(op: &Op) -> Option<Op> {
    match *op {
        Op::Binary(op @ (Add | Mul | And | Or | Xor), a, b) => {
            Some(Op::Binary(op, a.min(b), a.max(b)))
        }
        Op::Phi(_) => Some(op.clone()),
        _ => op.is_arithmetic().then(|| op.clone()),
    }
}
