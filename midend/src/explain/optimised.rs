//! The checks that the optimiser removes before any analysis sees them, found by comparing the
//! module before and after.

use super::{Decision, Note, Outcome, Place, Subject, places};
use rustc_hash::FxHashSet;
use usher_ir::{Module, Op, Span};

/// The places of a module's checks.
pub struct WrittenChecks(Vec<Place>);

impl WrittenChecks {
    pub fn of(module: &Module) -> WrittenChecks {
        let checks = module.functions.iter().flat_map(|body| {
            let checks = body.placed().filter(|&inst| matches!(body.op(inst), Op::Check { .. }));
            checks.map(|check| places::place(module, body, body.insts[check].loc))
        });
        WrittenChecks(checks.collect())
    }

    /// One decision for each place that has no check left in the `optimised` module.
    pub fn missing_from(self, optimised: &Module) -> Vec<Decision> {
        let left = WrittenChecks::of(optimised).0;
        let mut seen: FxHashSet<Span> = left.iter().map(|place| place.span).collect();
        let missing = self.0.into_iter().filter(|place| place.line > 0 && seen.insert(place.span));
        let why = "it repeated another check, or its value is a constant, or its code is dead";
        let decision = |place| Decision {
            outcome: Outcome::Removed,
            rules: vec!["Optimiser"],
            notes: vec![Note::new(why)],
            ..Decision::new(place, Subject::Check, "check".into())
        };
        missing.map(decision).collect()
    }
}
