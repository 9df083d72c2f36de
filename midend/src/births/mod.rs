//! Ours, at `-fguidance=all`: allocations of which more is known than Figure 7's ⊥-Alloc uses.
//!
//! - **Filled**: every byte is written before any can be read, so the object is born defined. What
//!   is stored in it still flows as usual.
//! - **Sole**: no older object of the same site can be reached any more, so the allocation is a
//!   strong update. That keeps a `free` from spoiling the next object.

mod amount;
mod exposure;
mod filled;
mod frame;

use crate::call_graph::CallGraph;
use crate::memory::effects::{Action, Source, Target};
use crate::memory::regions::{Access, Regions};
use crate::plan::{Plan, Write};
use crate::points_to::{PointsTo, Site};
use amount::Amount;
use frame::{Frame, Program};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use usher_ir::{Area, FuncId, Module, Op, Value};

#[derive(Default)]
pub struct Births {
    pub filled: FxHashSet<Site>,
    pub sole: FxHashSet<Site>,
}

pub fn find(module: &Module, points_to: &PointsTo, calls: &CallGraph) -> Births {
    let program = Program::new(module, points_to);
    let sites: Vec<Site> = (module.functions.iter_enumerated())
        .filter(|(_, body)| !body.calls_returns_twice())
        .flat_map(|(function, body)| body.placed().map(move |value| Site { function, value }))
        .filter(|&site| is_birth(&program, site))
        .collect();
    let is_sole =
        |site: &&Site| !calls.recursive[site.function] && exposure::is_sole(&program, **site);
    Births {
        filled: sites.par_iter().copied().filter(|&site| is_filled(&program, site)).collect(),
        sole: sites.iter().filter(is_sole).copied().collect(),
    }
}

fn is_birth(program: &Program, site: Site) -> bool {
    match program.module.functions[site.function].op(site.value) {
        Op::Undefine(_) | Op::Alloc { area: Area::Stack, .. } => true,
        Op::Call(_) => matches!(program.libc_callee(site), Some("malloc" | "calloc")),
        _ => false,
    }
}

fn is_filled(program: &Program, site: Site) -> bool {
    let Site { function, value } = site;
    let body = &program.module.functions[function];
    let frame = |root: Value| Frame { program, function, root, caller: None };
    match *body.op(value) {
        Op::Undefine(slot) => {
            let size = Amount::constant(body.slots[slot].size);
            program.slot_address(function, slot).map(frame).is_some_and(|frame| {
                filled::is_filled(&frame, value, size) && !exposure::is_exposed(&frame, value)
            })
        }
        Op::Alloc { size, zeroed: false, .. } => has_filled_size(&frame(value), size),
        Op::Call(ref call) if program.libc_callee(site) == Some("malloc") => {
            call.args.first().is_some_and(|&size| has_filled_size(&frame(value), size))
        }
        _ => false,
    }
}

fn has_filled_size(frame: &Frame, size: Value) -> bool {
    Amount::of(frame, size).is_some_and(|size| filled::is_filled(frame, frame.root, size))
}

impl Births {
    /// Changes what these allocations write, before memory SSA is built.
    pub fn sharpen(&self, regions: &mut Regions) {
        for (function, accesses) in regions.accesses.iter_mut_enumerated() {
            accesses.retain_mut(|access| self.sharpen_one(function, access));
        }
    }

    fn sharpen_one(&self, function: FuncId, access: &mut Access) -> bool {
        let site = Site { function, value: access.inst };
        let is_filled = self.filled.contains(&site);
        if let (Target::New, Some(source)) = (access.effect.target, access.effect.action.source()) {
            let source = if is_filled { Source::Defined } else { source };
            let action = if self.sole.contains(&site) { Action::Write } else { Action::MayWrite };
            access.effect.action = action(source);
        }
        // A slot keeps the shadow of its last round, so its declaration writes nothing at all.
        !(is_filled && matches!(access.effect.target, Target::Slot(_)))
    }

    /// A filled object is not poisoned. Memory that the real `malloc` hands out is clean.
    pub fn leave_clean(&self, plan: &mut Plan) {
        for site in &self.filled {
            let decision = &mut plan.functions[site.function].decisions[site.value];
            (decision.write, decision.modelled) = (Write::Skip, false);
        }
    }
}
