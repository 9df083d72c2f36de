//! IR in, IR with shadow code out. This crate is internal to `usher`.
//!
//! The stages run in this order: [`prepare`], [`optimize()`], [`analyze`], [`instrument()`] and
//! [`finish`]. `analysis.rs` lists the paper's phases, each of which is a module here.

mod analysis;
mod births;
mod borders;
mod call_graph;
pub mod check;
mod components;
mod doubts;
mod dump;
pub mod explain;
mod gamma;
mod instrument;
mod memory;
mod notes;
mod optimize;
mod plan;
mod points_to;
pub mod questions;
mod settings;
pub mod slice;
mod sparse;
mod statistics;
mod uses;
mod variables;
mod variadic;
mod vfg;

pub use analysis::{Analysis, analyze};
pub use borders::meets_foreign_code;
pub use dump::dump;
pub use instrument::instrument;
pub use settings::{Guidance, Partition, Settings, Stage};
pub use sparse::{Budget, Method};
pub use statistics::{Figure, Share, Statistics};
use usher_ir::Module;
pub use variables::Query;
use variables::Variables;

/// Runs once on each unit, straight after the frontend.
pub fn prepare(module: &mut Module, settings: &Settings) {
    uses::settle(module, settings);
    if settings.sanitize {
        variadic::carry_shadows(module);
    }
    if settings.keep_assignments {
        variables::mark_assignments(module);
    }
    let promote =
        if settings.keep_unused { optimize::promote_keeping_symbols } else { optimize::promote };
    promote(module, settings.keep_variables);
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
