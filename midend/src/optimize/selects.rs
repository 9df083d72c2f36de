//! If-conversion: a branch around a little arithmetic becomes that arithmetic and some selects.
//! The check of the branch stays.

use super::dead_code::remove_unreachable_blocks;
use super::edit::{phi_input, phi_inputs_mut};
use super::hoist::is_speculable;
use super::{Shadows, size};
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Builder, Function, Op, Terminator, Type, UnaryOp, Value};

/// The most instructions that come to run on both paths, the selects among them.
const COST_LIMIT: usize = 5;

/// Says whether it changed anything.
pub fn convert_branches(function: &mut Function, shadows: Shadows) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        if let Some(diamond) = Diamond::at(function, &cfg, block) {
            diamond.convert(function, shadows);
            changed = true;
        }
    }
    if changed {
        remove_unreachable_blocks(function);
    }
    changed
}

struct Diamond {
    head: Block,
    condition: Value,
    /// The blocks from which `join` is entered if the condition holds, and if not. One may be `head`.
    sides: [Block; 2],
    join: Block,
}

fn fits_register(ty: Type) -> bool {
    ty.is_int() && ty != Type::I128
}

impl Diamond {
    fn at(function: &Function, cfg: &Cfg, head: Block) -> Option<Diamond> {
        let Terminator::Branch { condition, then, otherwise } = function.blocks[head].terminator
        else {
            return None;
        };
        let next = |arm: Block| match function.blocks[arm].terminator {
            Terminator::Jump(next) if cfg.predecessors[arm].len() == 1 => Some(next),
            _ => None,
        };
        let (sides, join) = match (next(then), next(otherwise)) {
            (Some(a), Some(b)) if a == b && then != otherwise => ([then, otherwise], a),
            (Some(join), _) if join == otherwise => ([then, head], join),
            (_, Some(join)) if join == then => ([head, otherwise], join),
            _ => return None,
        };
        let diamond = Diamond { head, condition, sides, join };
        diamond.is_cheap(function).then_some(diamond)
    }

    fn arms(&self) -> impl Iterator<Item = Block> + '_ {
        self.sides.into_iter().filter(|&side| side != self.head)
    }

    fn is_cheap(&self, function: &Function) -> bool {
        let mut cost = 0;
        for block in self.arms() {
            let arm = &function.blocks[block];
            let is_light = |&inst: &Value| {
                let op = function.op(inst);
                (is_speculable(op) || *op == Op::Undef) && fits_register(function.ty(inst))
            };
            if arm.cold != function.blocks[self.head].cold || !arm.insts.iter().all(is_light) {
                return false;
            }
            cost += size::of_instructions(function, block);
        }
        for phi in function.phis(self.join) {
            let [a, b] = self.sides.map(|side| phi_input(function, phi, side));
            if a != b {
                cost += if fits_register(function.ty(phi)) { 1 } else { COST_LIMIT + 1 };
            }
        }
        cost <= COST_LIMIT
    }

    fn convert(&self, function: &mut Function, shadows: Shadows) {
        for arm in self.arms() {
            let insts = std::mem::take(&mut function.blocks[arm].insts);
            function.blocks[self.head].insts.extend(insts);
        }
        let loc = function.blocks[self.head].loc;
        let mut builder = Builder::new(function, self.head, loc);
        // A φ takes no shadow from the condition, so the select must not either.
        let condition = match shadows {
            Shadows::Ignored => self.condition,
            _ => builder.unary(UnaryOp::Freeze, self.condition),
        };
        for phi in builder.function.phis(self.join).collect::<Vec<_>>() {
            let [a, b] = self.sides.map(|side| phi_input(builder.function, phi, side));
            let chosen = if a == b { a } else { builder.select(condition, a, b) };
            let inputs = phi_inputs_mut(builder.function, phi);
            inputs.retain(|input| !self.sides.contains(&input.0));
            inputs.push((self.head, chosen));
        }
        builder.terminate(Terminator::Jump(self.join));
    }
}
