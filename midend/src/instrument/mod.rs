//! Carries out a plan: IR with checks and undefined sources goes in, and ordinary IR that keeps
//! shadows and calls the runtime comes out.
//!
//! `shadow` has the rules for values, `memory` those for loads and stores, and `calls` those at a
//! function's borders. `emit` walks a function, and `versions` gives it a fast and a slow version.

pub(crate) mod account;
mod calls;
mod emit;
mod known_clean;
mod memory;
mod runtime;
mod shadow;
mod speculation;
mod variables;
mod versions;

use crate::analysis::Analysis;
use crate::notes::Notes;
use crate::{Guidance, Settings, optimize};
use rayon::prelude::*;
use runtime::Runtime;
pub(crate) use runtime::import;
use usher_ir::{FuncId, Module};

pub fn instrument(module: &mut Module, analysis: &Analysis, settings: &Settings) {
    let notes = Notes::new(module, analysis);
    let runtime = Runtime::declare(module, settings);
    let speculate = speculates(settings);
    module.functions.raw.par_iter_mut().enumerate().for_each(|(index, function)| {
        let id = FuncId::new(index);
        let (plan, notes) = (&analysis.plan.functions[id], &notes.functions[id]);
        *function = emit::instrument_function(function, plan, notes, &runtime, speculate);
        optimize::clean_up(function);
    });
    runtime.register(module);
}

fn speculates(settings: &Settings) -> bool {
    settings.guidance == Guidance::All
}
