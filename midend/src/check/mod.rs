//! Static checks: a prepared module in, findings with the path of each value out.
//!
//! Each check is a source-sink problem (SVF, section 4.1). `paths` follows the program's paths with
//! their branch conditions, and what it sees happen with no cause for doubt is *likely*. `flows`
//! asks only what the value-flow graph connects, and what it adds is *possible*.

mod finding;
mod flows;
mod format;
mod outline;
mod paths;
mod program;
mod rules;
mod summary;
mod unfreed;
mod unset;

pub use finding::{Check, Confidence, Extent, Finding, Step};
pub use rules::{Rules, RulesError};

use crate::{Partition, points_to};
use outline::Outline;
use program::Program;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use usher_ir::{FuncId, Module};

/// The steps for the whole module, for each of its instructions and at least.
const STEPS_PER_INSTRUCTION: usize = 120;
const LEAST_STEPS: usize = 2_400_000;
/// The most of those that one function gets.
const MOST_STEPS: usize = 500_000;
/// A small function may call large ones, so its share counts it as this much larger.
const CALLEE_ALLOWANCE: usize = 40;
/// Inlined code counts this many times less, since the module has other copies of it.
const INLINED_DISCOUNT: usize = 5;

pub struct Options<'a> {
    pub checks: &'a [Check],
    pub rules: &'a Rules,
    /// Give the findings that are only possible too.
    pub all: bool,
    /// The steps for each function, in place of its share.
    pub budget: Option<usize>,
    pub partition: Partition,
    /// Takes a stage's name, and how many of its parts are done out of how many.
    pub progress: &'a (dyn Fn(&'static str, usize, usize) + Sync),
}

pub struct Report {
    /// Sorted by file, line and column.
    pub findings: Vec<Finding>,
    pub functions: usize,
    /// The functions that had paths left when their budget ended.
    pub unfinished: usize,
}

pub fn check(module: &Module, options: &Options) -> Report {
    (options.progress)("points-to", 0, 0);
    let points_to = points_to::analyze(module);
    let program = Program::new(module, &points_to, options.rules);
    let functions = module.functions.len();
    let size = |function: FuncId| {
        let Outline { size, inlined, .. } = program.outlines[function];
        size - inlined + inlined / INLINED_DISCOUNT + CALLEE_ALLOWANCE
    };
    let whole: usize = module.functions.indices().map(size).sum();
    let steps = LEAST_STEPS.max(STEPS_PER_INSTRUCTION * whole);

    let done = AtomicUsize::new(0);
    let explore = |root: FuncId| {
        let share = MOST_STEPS.max(STEPS_PER_INSTRUCTION * size(root));
        let budget = options.budget.unwrap_or(share.min(steps / whole * size(root)));
        let outcome = paths::explore(&program, root, budget);
        (options.progress)("paths", done.fetch_add(1, Ordering::Relaxed) + 1, functions);
        outcome
    };
    let outcomes: Vec<_> = (0..functions).into_par_iter().map(FuncId::new).map(explore).collect();
    let unfinished = outcomes.iter().filter(|outcome| !outcome.is_finished).count();
    let mut findings: Vec<_> = outcomes.into_iter().flat_map(|outcome| outcome.findings).collect();
    if options.all && options.checks.contains(&Check::Uninit) {
        (options.progress)("value-flow graph", 0, 0);
        let source = |it: &Finding| it.path.iter().map(|step| step.span).collect::<Vec<_>>();
        let uninit = findings.iter().filter(|it| it.check == Check::Uninit);
        let known: FxHashSet<_> = uninit.flat_map(source).collect();
        let mut more = flows::uninitialised(module, options.partition);
        more.retain(|it| !known.contains(&it.path[0].span));
        findings.append(&mut more);
    }
    findings.retain(|finding| {
        options.checks.contains(&finding.check)
            && (options.all || finding.confidence == Confidence::Likely)
    });
    Report { findings: finding::settle(module, findings), functions, unfinished }
}
