//! IR in, IR with shadow code out. This crate is internal to `usher`.
//!
//! The stages run in this order: [`prepare`], [`optimize()`], [`analyze`], [`instrument()`] and
//! [`finish`]. `analysis.rs` lists the paper's phases, each of which is a module here.

mod analysis;
mod borders;
mod call_graph;
mod components;
mod dump;
mod gamma;
mod instrument;
mod memory;
mod notes;
mod optimize;
mod plan;
mod points_to;
mod settings;
mod statistics;
mod uses;
mod variadic;
mod vfg;

pub use analysis::{Analysis, analyze};
pub use dump::dump;
pub use instrument::instrument;
pub use settings::{Guidance, Settings, Stage};
pub use statistics::{Figure, Share, Statistics};
use usher_ir::Module;

/// Runs once on each unit, straight after the frontend.
pub fn prepare(module: &mut Module, settings: &Settings) {
    uses::settle(module, settings);
    if settings.sanitize {
        variadic::carry_shadows(module);
    }
    optimize::promote(module, settings.keep_variables);
}

/// Runs on one unit or on the linked program, and keeps its verdict.
pub fn optimize(module: &mut Module, settings: &Settings) {
    if settings.optimize > 0 {
        optimize::optimize(module, optimize::Shadows::of(settings));
    }
}

/// Runs last, sanitizing or not.
pub fn finish(module: &mut Module, settings: &Settings) {
    if settings.optimize > 0 {
        optimize::finish(module);
    }
}
