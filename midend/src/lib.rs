//! IR in, IR with shadow code out. This crate is internal to `usher`.

mod optimize;
mod settings;
mod statistics;
mod uses;

pub use settings::{Guidance, Settings, Stage};
pub use statistics::{Figure, Share, Statistics};
use usher_ir::Module;

/// Runs once on each unit, straight after the frontend.
pub fn prepare(module: &mut Module, settings: &Settings) {
    uses::settle(module, settings);
    optimize::promote(module, settings.keep_variables);
}

/// Runs on one unit or on the linked program, and keeps its verdict.
pub fn optimize(module: &mut Module, settings: &Settings) {
    if settings.optimize > 0 {
        optimize::optimize(module, optimize::Shadows::of(settings));
    }
}

pub struct Analysis;

impl Analysis {
    pub fn statistics(&self, _module: &Module) -> Statistics {
        Statistics::default()
    }
}

pub fn analyze(_module: &Module, _settings: &Settings) -> Analysis {
    Analysis
}

/// Analyses the module and prints one stage.
pub fn dump(_module: &Module, _settings: &Settings, _stage: Stage) -> String {
    String::new()
}

pub fn instrument(_module: &mut Module, _analysis: &Analysis, _settings: &Settings) {}

/// Runs last, sanitizing or not.
pub fn finish(module: &mut Module, settings: &Settings) {
    if settings.optimize > 0 {
        optimize::finish(module);
    }
}
