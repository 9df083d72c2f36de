//! The optimiser. Each entry point is a list of passes, and each pass is a file.
//!
//! Before instrumentation a pass keeps the verdict exactly: every value that reaches a check or
//! memory keeps its shadow, bit for bit, and checks run in the same order.

mod addresses;
mod aggregates;
mod alias;
mod arguments;
mod bytes;
mod call_graph;
mod cold;
mod combine;
mod conditions;
mod constants;
mod copies;
mod dead_code;
mod dead_symbols;
mod defined;
mod duplicate;
mod early_inline;
mod edit;
pub(crate) mod facts;
mod flow;
mod hoist;
mod inline;
pub(crate) mod liveness;
mod loads;
pub(crate) mod location;
pub(crate) mod loops;
mod numbering;
mod passes;
mod rotate;
mod selects;
mod size;
mod slots;
mod splice;
pub(crate) mod ssa;
mod stores;
mod tables;
#[cfg(test)]
mod tests;
mod thread;
mod unroll;
mod users;
mod webs;

pub(crate) use dead_code::remove_unreachable_blocks;

use crate::Settings;
use dead_code::{compact, remove_dead_instructions, remove_dead_instructions_but};
use dead_symbols::remove_dead_symbols;
use passes::Pass::{self, *};
use passes::{Context, run, run_on_all};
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
    promote_keeping_symbols(module, keep_variables);
    remove_dead_symbols(module);
}

pub fn promote_keeping_symbols(module: &mut Module, keep_variables: bool) {
    each_function(module, |function| {
        remove_unreachable_blocks(function);
        // TinyC as the paper prints it has no slots, and keeps the values that nothing uses.
        if !function.slots.is_empty() {
            // Only TinyC has named values yet, and they are its variables.
            let variables = function.names.keys().copied().filter(|_| keep_variables).collect();
            slots::promote_slots(function, keep_variables);
            remove_dead_instructions_but(function, variables);
        }
        compact(function, keep_variables);
    });
    early_inline::inline_early(module, keep_variables);
    each_function(module, |function| compact(function, keep_variables));
}

/// Follows a pass that has left copies, constants or needless blocks behind.
const TIDY: &[Pass] = &[Flow, Combine, Numbering, DeadCode, Flow];

/// What a function gets before it is measured for inlining, and after calls in it were inlined.
const SIMPLIFY: &[Pass] = &[
    Constants,
    Flow,
    Combine,
    Aggregates,
    Combine,
    Numbering,
    Loads,
    Constants,
    Flow,
    Combine,
    DeadCode,
    Thread(&[Combine, Numbering, DeadCode]),
    Flow,
    Cold,
    Compact,
];

/// What a function gets once, when inlining is over.
const SHAPE: &[Pass] = &[
    Constants,
    Tables,
    Flow,
    Rotate,
    Flow,
    Combine,
    Unroll(&[Constants, Flow, Combine, Unroll(&[Constants, Flow, Combine]), Aggregates, Combine]),
    Numbering,
    Hoist,
    Loads,
    Flow,
    Combine,
    Numbering,
    Copies,
    DeadStores,
    DeadCode,
    Thread(TIDY),
    Flow,
    Selects(&[Flow, Selects(&[]), Flow, Combine]),
    Cold,
    Addresses,
    DeadCode,
    Compact,
];

/// Optimises a promoted module before instrumentation.
pub fn optimize(module: &mut Module, shadows: Shadows) {
    run_on_all(SIMPLIFY, module, shadows);
    // The second round sees the calls that the first made direct, or left as the only ones.
    for _ in 0..2 {
        remove_dead_symbols(module);
        arguments::simplify_arguments(module);
        inline::inline_calls(module, shadows, |function, context| run(SIMPLIFY, function, context));
    }
    remove_dead_symbols(module);
    run_on_all(SHAPE, module, shadows);
    remove_dead_symbols(module);
}

/// Removes what instrumentation left of shadows that are constant or unused.
pub fn clean_up(function: &mut Function) {
    let (module, facts) = Default::default();
    let context = Context { module: &module, facts: &facts, shadows: Shadows::Ignored };
    remove_unreachable_blocks(function);
    run(&[DeadCode, Constants, Flow, Combine, DeadCode, Flow, DeadCode], function, &context);
}

/// Optimises a module that needs no more instrumentation.
pub fn finish(module: &mut Module) {
    const FINISH: &[Pass] = &[
        Flow,
        Combine,
        Numbering,
        Loads,
        Combine,
        DeadStores,
        DeadCode,
        Flow,
        Selects(TIDY),
        Addresses,
        DeadCode,
        Compact,
    ];
    run_on_all(FINISH, module, Shadows::Ignored);
    each_function(module, webs::move_webs_to_slots);
}

fn each_function(module: &mut Module, pass: impl Fn(&mut Function) + Sync + Send) {
    module.functions.raw.par_iter_mut().for_each(pass);
}
