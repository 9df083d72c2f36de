//! The optimiser. Each entry point is a list of passes, and each pass is a file.
//!
//! Before instrumentation a pass keeps the verdict exactly: every value that reaches a check or
//! memory keeps its shadow, bit for bit, and checks run in the same order.

mod call_graph;
mod combine;
mod dead_code;
mod dead_symbols;
mod defined;
mod early_inline;
mod edit;
mod flow;
pub(crate) mod liveness;
pub(crate) mod loops;
mod size;
mod slots;
mod splice;
pub(crate) mod ssa;
mod users;

pub(crate) use dead_code::remove_unreachable_blocks;

use crate::Settings;
use combine::combine;
use dead_code::{compact, remove_dead_instructions};
use dead_symbols::remove_dead_symbols;
use flow::simplify_flow;
use rayon::prelude::*;
use usher_ir::{Function, Module};

/// What the passes must keep besides the program's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shadows {
    /// Nothing: the program is not sanitized, or is instrumented already.
    Ignored,
    /// Every shadow, in a program that stops at its first report.
    Halting,
    /// Every shadow, in a program that may go on, so that a check proves nothing about later ones.
    Recovering,
}

impl Shadows {
    pub fn of(settings: &Settings) -> Shadows {
        match (settings.sanitize, settings.recover) {
            (false, _) => Shadows::Ignored,
            (true, false) => Shadows::Halting,
            (true, true) => Shadows::Recovering,
        }
    }
}

/// The paper's O0+IM setting: promotion to SSA, and the inlining that is done at every level.
/// With `keep_variables`, source variables are still stored to their slots, for a debugger.
pub fn promote(module: &mut Module, keep_variables: bool) {
    remove_dead_symbols(module);
    each_function(module, |function| {
        remove_unreachable_blocks(function);
        slots::promote_slots(function, keep_variables);
        remove_dead_instructions(function);
        compact(function, keep_variables);
    });
    early_inline::inline_early(module, keep_variables);
    each_function(module, |function| {
        remove_dead_instructions(function);
        compact(function, keep_variables);
    });
    remove_dead_symbols(module);
}

/// Optimises a promoted module before instrumentation.
pub fn optimize(module: &mut Module, shadows: Shadows) {
    each_function(module, |function| tidy(function, shadows));
}

/// Removes what instrumentation left of shadows that are constant or unused.
pub fn clean_up(function: &mut Function) {
    simplify_flow(function);
    tidy(function, Shadows::Ignored);
}

/// Optimises a module that needs no more instrumentation.
pub fn finish(module: &mut Module) {
    each_function(module, clean_up);
}

fn tidy(function: &mut Function, shadows: Shadows) {
    combine(function, shadows);
    remove_dead_instructions(function);
    simplify_flow(function);
    remove_dead_instructions(function);
}

fn each_function(module: &mut Module, pass: impl Fn(&mut Function) + Sync + Send) {
    module.functions.raw.par_iter_mut().for_each(pass);
}
