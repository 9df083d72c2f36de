//! Prints one stage of the analysis, for `--emit`.

mod annotated;
mod graph;
pub mod names;
pub mod notation;
mod points_to;

use crate::analysis::analyze_versioning;
use crate::{Guidance, Settings, Stage};
use usher_ir::Module;

/// Small modules show versions of every region, as the paper's figures do.
const SMALL_MODULE: usize = 2_000;

pub fn dump(module: &Module, settings: &Settings, stage: Stage) -> String {
    // A stage that the chosen level lacks is shown as the first level that has it makes it.
    let least = match stage {
        Stage::Plan => Guidance::None,
        Stage::PointsTo | Stage::ValueFlow | Stage::Gamma => Guidance::TopLevel,
        Stage::MemorySsa => Guidance::AddressTaken,
    };
    let settings = Settings { guidance: settings.guidance.max(least), ..*settings };
    let is_small =
        module.functions.iter().flat_map(|body| body.placed()).nth(SMALL_MODULE).is_none();
    let analysis = analyze_versioning(module, &settings, is_small && stage != Stage::Plan);
    let names = analysis.flow.as_ref().map(|flow| names::NodeNames::new(module, flow));
    match (stage, &names) {
        (Stage::PointsTo, Some(names)) => points_to::print(names),
        (Stage::MemorySsa, Some(names)) => annotated::memory_ssa(names),
        (Stage::ValueFlow, Some(names)) => graph::dot(names),
        (Stage::Gamma, Some(names)) => graph::gamma(names),
        _ => annotated::plan(module, &analysis),
    }
}
