//! What has happened on the paths from one function, as a tree of events, and the part of a path
//! that a finding shows.

use super::terms::{Term, Terms, Val};
use crate::check::finding::{Step, quote};
use crate::check::rules::Kind;
use index_vec::{IndexVec, index_vec};
use usher_ir::{FuncId, Loc, Module};

index_vec::define_index_type! {
    /// An event. Along a path, a later one has a greater number.
    pub struct Moment = u32;
}

pub const START: Moment = Moment::from_raw_unchecked(0);

/// A path shows its first and its last few guesses.
const MOST_GUESSES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum What {
    Starts,
    /// A branch that could have gone either way.
    Guesses(bool),
    /// The same for a `switch`. `None` is its default.
    Chooses(Option<i128>),
    Calls(FuncId),
    /// The callee is given the address of what has been undefined since then.
    Passes(Moment),
    Returns(Val),
    Stores(Val),
    Acquires(Term, Kind),
    Releases(Term, Kind),
    /// Gives it to code that is not known.
    Lends(Term),
    Declares,
    Taints,
    /// Untrusted data since that moment goes through a function.
    Carries(Moment),
}

#[derive(Clone, Copy)]
pub struct Event {
    pub previous: Moment,
    pub function: FuncId,
    pub loc: Loc,
    pub what: What,
}

/// The value whose path is wanted.
#[derive(Clone, Copy)]
pub enum Subject {
    Resource(Term),
    Undefined(Moment),
    Untrusted(Moment),
}

pub struct Trail(pub IndexVec<Moment, Event>);

impl Trail {
    pub fn new(function: FuncId) -> Trail {
        Trail(index_vec![Event {
            previous: START,
            function,
            loc: Loc::default(),
            what: What::Starts
        }])
    }

    /// The events of the path that ends at `last`, from there back.
    pub fn back_from(&self, last: Moment) -> impl Iterator<Item = Moment> + '_ {
        let previous = |&moment: &Moment| (moment != START).then(|| self.0[moment].previous);
        std::iter::successors(Some(last), previous)
    }

    pub fn guesses_since(&self, first: Moment, last: Moment) -> usize {
        let events = self.back_from(last).take_while(|&moment| moment > first);
        events.filter(|&moment| is_guess(self.0[moment].what)).count()
    }

    /// The moments at which the subject came to be, or became untrusted in another form.
    pub fn births(&self, subject: Subject, last: Moment) -> Vec<Moment> {
        match subject {
            Subject::Resource(term) => {
                let concerns = |&moment: &Moment| matches!(self.0[moment].what, What::Acquires(it, _) | What::Releases(it, _) if it == term);
                self.back_from(last).filter(concerns).collect()
            }
            Subject::Undefined(moment) => vec![moment],
            Subject::Untrusted(moment) => {
                let earlier = |&moment: &Moment| match self.0[moment].what {
                    What::Carries(earlier) => Some(earlier),
                    _ => None,
                };
                std::iter::successors(Some(moment), earlier).collect()
            }
        }
    }

    /// What happens to the subject up to `last`, with the calls that it happens in and the guesses
    /// that lead there, and then `end`.
    pub fn path(
        &self,
        module: &Module,
        terms: &Terms,
        (subject, last): (Subject, Moment),
        end: Step,
    ) -> Vec<Step> {
        let births = self.births(subject, last);
        let first = births.last().copied().unwrap_or(last);
        let is_subject = |value: Val| match subject {
            Subject::Resource(term) => terms.root(value) == term,
            Subject::Undefined(since) => {
                terms[value.term].undefined.is_some_and(|it| it.since == since)
            }
            Subject::Untrusted(_) => terms[value.term].taint.is_some_and(|it| births.contains(&it)),
        };
        let mut moments: Vec<Moment> = self.back_from(last).collect();
        moments.reverse();

        // For each open call: where its events start in `shown`, and whether one is of the subject.
        let mut calls: Vec<(usize, bool)> = Vec::new();
        let mut shown: Vec<(Moment, usize)> = Vec::new();
        for moment in moments {
            let what = self.0[moment].what;
            let matters = match what {
                What::Returns(value) | What::Stores(value) => moment > first && is_subject(value),
                What::Passes(since) => matches!(subject, Subject::Undefined(it) if it == since),
                What::Lends(term) => is_subject(Val { term, offset: 0 }),
                _ => births.contains(&moment),
            };
            if matters {
                calls.iter_mut().for_each(|call| call.1 = true);
            }
            let is_repeated = matches!(what, What::Passes(_)) && calls.len() > 1;
            if matters && !is_repeated
                || matches!(what, What::Calls(_))
                || is_guess(what) && moment > first
            {
                shown.push((moment, calls.len()));
            }
            match what {
                What::Calls(_) => calls.push((shown.len() - 1, false)),
                What::Returns(_) => {
                    if let Some((start, false)) = calls.pop() {
                        shown.truncate(start);
                    }
                }
                _ => {}
            }
        }
        self.shorten(&mut shown);
        let step = |(moment, depth)| Step { depth, ..self.step(module, moment) };
        let mut path: Vec<Step> = shown.into_iter().map(step).collect();
        path.push(Step { depth: calls.len(), ..end });
        path.dedup();
        path
    }

    fn shorten(&self, shown: &mut Vec<(Moment, usize)>) {
        let is_guess = |moment: Moment| is_guess(self.0[moment].what);
        let count = shown.iter().filter(|it| is_guess(it.0)).count();
        let left_out = MOST_GUESSES / 4..count.saturating_sub(MOST_GUESSES * 3 / 4);
        let mut numbers = 0..;
        shown.retain(|it| !is_guess(it.0) || !left_out.contains(&numbers.next().unwrap_or(0)));
    }

    fn step(&self, module: &Module, moment: Moment) -> Step {
        let Event { function, loc, what, .. } = self.0[moment];
        let text = |otherwise| quote(module, loc.span, otherwise);
        let message = match what {
            What::Starts => "the program starts with untrusted arguments".into(),
            What::Guesses(truth) => format!("suppose that {} is {truth}", text("the condition")),
            What::Chooses(Some(case)) => format!("suppose that the switch goes to case {case}"),
            What::Chooses(None) => "suppose that no case of the switch matches".into(),
            What::Calls(callee) => format!("calls `{}`", module.functions[callee].name()),
            What::Passes(_) => "it is given the address, and leaves the value unset".into(),
            What::Returns(_) => "returned here".into(),
            What::Stores(_) => format!("stored in {}", text("memory")),
            What::Acquires(_, Kind::Memory) => format!("allocated by {}", text("this call")),
            What::Acquires(..) => format!("opened by {}", text("this call")),
            What::Releases(_, Kind::Memory) => format!("freed by {}", text("this call")),
            What::Releases(..) => format!("closed by {}", text("this call")),
            What::Lends(_) => format!("given to {}, which may keep it", text("unknown code")),
            What::Declares => crate::check::finding::birth(module, loc.span),
            What::Taints => format!("untrusted data comes from {}", text("here")),
            What::Carries(_) => format!("passes through {}", text("this call")),
        };
        Step::new(&module.functions[function], loc, message)
    }
}

fn is_guess(what: What) -> bool {
    matches!(what, What::Guesses(_) | What::Chooses(_))
}
