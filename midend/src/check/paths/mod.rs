//! Follows the paths from one function's entry, into its callees and with their branch conditions.
//! A function goes in, and the faults that happen on those paths come out.
//!
//! Nothing here is sound, on purpose. Where a path loses sight of a value, it says nothing more of
//! it, and where there are too many paths, some are not followed. So what it does report, it saw.

mod access;
mod branches;
mod calls;
mod facts;
mod forget;
mod leaks;
mod loops;
mod memory;
mod models;
mod ranges;
mod resources;
mod schedule;
mod state;
mod step;
mod taint;
mod terms;
mod trail;
mod uninit;

use super::finding::{Check, Confidence, Extent, Finding, Step};
use super::program::Program;
use crate::points_to::Site;
use resources::Lenders;
use rustc_hash::{FxHashMap, FxHashSet};
use schedule::Schedule;
use state::{Frame, State};
use std::rc::Rc;
use terms::{Shape, Terms, Val};
use trail::{Event, Moment, Subject, Trail, What};
use usher_ir::{Block, FuncId, Function, Loc, Span};

/// Each pass enters larger callees than the one before, for as long as the budget lasts.
const ALLOWANCES: [usize; 3] = [100, 1_000, 50_000];

pub struct Outcome {
    pub findings: Vec<Finding>,
    /// Some pass came to its end within the budget.
    pub is_finished: bool,
}

/// The path is over, or waits in the schedule.
struct Stop;

type Flow<T = ()> = Result<T, Stop>;

/// One pass over the paths from one function.
struct Explorer<'a> {
    program: &'a Program<'a>,
    terms: Terms,
    trail: Trail,
    /// The path that is being followed.
    state: State,
    /// The place of the instruction or terminator that it is at.
    loc: Loc,
    schedule: Schedule,
    steps: usize,
    budget: usize,
    findings: Vec<Finding>,
    /// The confidence with which each fault has been reported, with lenders and without.
    reported: FxHashMap<(Check, Span, bool), Confidence>,
    /// The allocations that some path frees or hands on.
    handed_on: FxHashSet<Span>,
    /// Each allocation with the foreign calls after which some path has freed it: they only borrow.
    borrowers: FxHashSet<(Span, Span)>,
    /// The leaks, by their place in `findings`, that are likely if these calls only borrow.
    lent: Vec<(usize, Lenders)>,
    releasing_loops: FxHashMap<(FuncId, Block), bool>,
    /// A call was not entered for want of allowance.
    has_skipped: bool,
}

pub fn explore(program: &Program, root: FuncId, mut budget: usize) -> Outcome {
    let mut outcome = Outcome { findings: Vec::new(), is_finished: false };
    for allowance in ALLOWANCES {
        let mut explorer = Explorer::new(program, root, budget);
        explorer.start(root, allowance);
        let is_finished = explorer.run();
        explorer.trust_borrowers();
        for finding in &mut explorer.findings {
            let has_seen_all = is_finished && !explorer.schedule.has_dropped;
            if has_seen_all && !explorer.handed_on.contains(&finding.blame) {
                finding.extent = finding.extent.map(|_| Extent::AllPaths);
            }
            leaks::describe_extent(finding);
        }
        // What a pass with more knowledge has not seen again came from the lack of it.
        if is_finished {
            outcome.findings.iter_mut().for_each(|it| it.confidence = Confidence::Possible);
        }
        let is_new = |old: &Finding| {
            let is_same = |new: &Finding| (new.check, new.blame) == (old.check, old.blame);
            !is_finished || !explorer.findings.iter().any(is_same)
        };
        outcome.findings.retain(is_new);
        outcome.findings.append(&mut explorer.findings);
        outcome.is_finished |= is_finished;
        budget = budget.saturating_sub(explorer.steps);
        if !is_finished || !explorer.has_skipped {
            break;
        }
    }
    outcome
}

impl<'a> Explorer<'a> {
    fn new(program: &'a Program, root: FuncId, budget: usize) -> Explorer<'a> {
        let mut initial = program.constants.clone();
        if program.entry == Some(root) {
            initial.insert_range(..);
        }
        Explorer {
            program,
            terms: Terms::new(),
            trail: Trail::new(root),
            state: State::new(initial),
            loc: Loc::default(),
            schedule: Schedule::default(),
            steps: 0,
            budget,
            findings: Vec::new(),
            reported: FxHashMap::default(),
            handed_on: FxHashSet::default(),
            borrowers: FxHashSet::default(),
            lent: Vec::new(),
            releasing_loops: FxHashMap::default(),
            has_skipped: false,
        }
    }

    fn start(&mut self, root: FuncId, allowance: usize) {
        let params = self.program.module.functions[root].signature.params.iter();
        let args: Vec<Val> = params.map(|it| self.terms.fresh(Shape::Input, it.ty())).collect();
        self.state.frames.push(Rc::new(Frame::new(root, args.into(), allowance)));
        if &**self.body().name() == "main" {
            self.start_program();
        }
    }

    /// Gives whether every path was followed or given up before the budget ended.
    fn run(&mut self) -> bool {
        let mut flow = Ok(());
        while self.steps < self.budget {
            flow = match flow {
                Ok(()) => self.step(),
                Err(Stop) => match self.schedule.pop() {
                    Some((state, target)) => {
                        self.state = state;
                        target.map_or(Ok(()), |target| self.go_to(target))
                    }
                    None => return true,
                },
            };
        }
        false
    }

    fn body(&self) -> &'a Function {
        &self.program.module.functions[self.state.frame().function]
    }

    /// The instruction that a frame is at: for a caller, its call.
    fn site_of(&self, frame: &Frame) -> Option<Site> {
        let insts = &self.program.module.functions[frame.function].blocks[frame.block].insts;
        let value = *insts.get(frame.position.checked_sub(1)?)?;
        Some(Site { function: frame.function, value })
    }

    fn log(&mut self, what: What) -> Moment {
        let (previous, function) = (self.state.last, self.state.frame().function);
        self.state.last = self.trail.0.push(Event { previous, function, loc: self.loc, what });
        self.state.last
    }

    fn here(&self, message: String) -> Step {
        Step::new(self.body(), self.loc, message)
    }

    fn step_at(&self, site: Site, message: String) -> Step {
        let body = &self.program.module.functions[site.function];
        Step::new(body, body.insts[site.value].loc, message)
    }

    /// Where the path is in the innermost function that it has not left since `moment`.
    fn place_since(&self, moment: Moment, message: String) -> Step {
        let frames = &self.state.frames;
        let common = frames.iter().rposition(|frame| frame.entered <= moment).unwrap_or(0);
        match self.site_of(&frames[common]).filter(|_| common + 1 < frames.len()) {
            Some(call) => self.step_at(call, message),
            None => self.here(message),
        }
    }

    /// Likely, unless there is a reason for doubt, or the path has made a bad guess `since` then.
    fn confidence(&self, since: Moment, is_doubtful: bool) -> Confidence {
        match is_doubtful || self.state.doubted > since {
            true => Confidence::Possible,
            false => Confidence::Likely,
        }
    }

    fn report(&mut self, fault: Fault) {
        let Fault { check, confidence, at, blame, subject, end, lenders } = fault;
        let key = (check, blame, lenders.is_empty());
        if self.reported.get(&key).is_some_and(|&known| known <= confidence) {
            return;
        }
        self.reported.insert(key, confidence);
        self.lent.extend((!lenders.is_empty()).then_some((self.findings.len(), lenders)));
        let (module, end) = (self.program.module, self.here(end));
        let path = self.trail.path(module, &self.terms, (subject, self.state.last), end);
        let extent = matches!(check, Check::Leak | Check::FileLeak).then_some(Extent::SomePaths);
        self.findings.push(Finding { check, confidence, at, path, extent, blame });
    }
}

/// A finding whose path has not been written yet.
struct Fault {
    check: Check,
    confidence: Confidence,
    at: Step,
    blame: Span,
    subject: Subject,
    /// The message of the path's last step, which is where the explorer is.
    end: String,
    /// The confidence holds only if none of these calls keeps the subject.
    lenders: Lenders,
}
