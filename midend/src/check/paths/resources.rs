//! The checks on what is acquired and released: leaks, file leaks, double frees and uses after free.

use super::ranges::Ranges;
use super::terms::{Shape, Term, Val, ZERO};
use super::trail::{Moment, START, Subject, What};
use super::{Explorer, Fault};
use crate::check::finding::{Check, Confidence, Extent, Finding, quote};
use crate::check::rules::{Failure, Kind};
use crate::points_to::Site;
use smallvec::SmallVec;
use std::rc::Rc;
use usher_ir::{Span, Type};

/// A program takes the descriptors up to this one for those that it started with.
const LAST_STANDARD_DESCRIPTOR: u64 = 2;

/// Calls of foreign code that were given a resource.
pub type Lenders = SmallVec<[Span; 1]>;

#[derive(Clone)]
pub struct Resource {
    pub term: Term,
    pub kind: Kind,
    pub status: Status,
    /// The call that gave it to the outermost function that it has been returned to.
    pub site: Site,
    /// [`START`] for one that the path first met when it released it.
    born: Moment,
    /// The result that says whether it exists, and which results say no.
    witness: Option<(Val, Failure)>,
    lenders: Lenders,
    /// The result of the last of those.
    answer: Option<Val>,
    /// No code could free it, so it leaks even if the path loses sight of it.
    is_doomed: bool,
}

#[derive(Clone, Copy)]
pub enum Status {
    /// The path knows every pointer to it.
    Held,
    /// Foreign code has seen it, and may have kept it.
    Lent,
    /// It is no concern of this path any more, or was never acquired.
    Gone,
    Released(Release),
}

#[derive(Clone, Copy)]
pub struct Release {
    pub at: Moment,
    /// It may have had other owners, whose count the path could only guess.
    is_doubtful: bool,
    /// The result of `realloc`, and whether the resource was held until then.
    unless_null: Option<(Val, bool)>,
}

impl Resource {
    fn new(term: Term, kind: Kind, status: Status, site: Site) -> Resource {
        let (born, lenders) = (START, Lenders::new());
        Resource {
            term,
            kind,
            status,
            site,
            born,
            witness: None,
            lenders,
            answer: None,
            is_doomed: false,
        }
    }
}

impl Explorer<'_> {
    pub(super) fn resource(&self, term: Term) -> Option<&Resource> {
        self.state.resources.iter().find(|resource| resource.term == term)
    }

    fn resource_mut(&mut self, term: Term) -> Option<&mut Resource> {
        let index = self.state.resources.iter().position(|resource| resource.term == term)?;
        Some(&mut Rc::make_mut(&mut self.state.resources)[index])
    }

    /// The status, given what the path has since learnt about which calls failed.
    pub(super) fn status(&self, resource: &Resource) -> Status {
        let is_null = |result| self.state.facts.truth(&self.terms, result) == Some(false);
        match resource.status {
            _ if self.has_failed(resource) => Status::Gone,
            Status::Released(Release { unless_null: Some((result, was_held)), .. })
                if is_null(result) =>
            {
                if was_held {
                    Status::Held
                } else {
                    Status::Gone
                }
            }
            status => status,
        }
    }

    fn has_failed(&self, resource: &Resource) -> bool {
        let Some((witness, failure)) = resource.witness else { return false };
        let Some(range) = self.state.facts.recorded(witness.term) else { return false };
        let ty = self.terms[witness.term].ty;
        match failure {
            Failure::Null => range.single() == Some(0),
            Failure::NonZero => !range.contains(0),
            Failure::Negative if witness.term == resource.term => range.is_within(
                &Ranges::negative(ty).union(&Ranges::between(0, LAST_STANDARD_DESCRIPTOR)),
            ),
            Failure::Negative => range.is_within(&Ranges::negative(ty)),
        }
    }

    /// A new resource. `result` says whether the call failed; with `None`, the resource itself does.
    pub(super) fn acquire(
        &mut self,
        kind: Kind,
        (result, failure): (Option<Val>, Failure),
        taint: Option<Moment>,
    ) -> Val {
        let ty = if kind == Kind::Descriptor { Type::I32 } else { Type::PTR };
        let value = self.terms.fresh_with(Shape::Fresh, ty, |data| data.taint = taint);
        let least = match (kind, result) {
            (Kind::Descriptor, None) => {
                Some(Ranges::negative(ty).complement(ty).shifted(u64::MAX, ty))
            }
            (Kind::Descriptor, Some(_)) => Some(Ranges::negative(ty).complement(ty)),
            (_, Some(_)) => Some(Ranges::only(0).complement(ty)),
            _ => None,
        };
        least.inspect(|allowed| _ = self.state.facts.assume(&mut self.terms, value, allowed));
        let born = self.log(What::Acquires(value.term, kind));
        let site = self.site_of(self.state.frame()).expect("a call acquires");
        let witness = Some((result.unwrap_or(value), failure));
        let calls: Vec<Site> = self.state.frames.iter().filter_map(|it| self.site_of(it)).collect();
        let is_doomed = kind == Kind::Memory && self.program.unfreed.contains(site, &calls);
        let resource = Resource {
            born,
            witness,
            is_doomed,
            ..Resource::new(value.term, kind, Status::Held, site)
        };
        Rc::make_mut(&mut self.state.resources).push(resource);
        value
    }

    /// TinyC's own allocation, which cannot fail and need not be freed.
    pub(super) fn acquire_unwatched(&mut self, kind: Kind) -> Val {
        let value = self.acquire(kind, (Some(Val::number(0)), Failure::NonZero), None);
        self.retire(value.term);
        value
    }

    /// A wrapper's caller is where its allocation is reported. The `call` was `entered` then.
    pub(super) fn blame_on(&mut self, term: Term, call: Site, entered: Moment) {
        let made = self.resource_mut(term).filter(|resource| resource.born > entered);
        made.into_iter().for_each(|resource| resource.site = call);
    }

    pub(super) fn lend(&mut self, term: Term) {
        let (call, status) = (self.loc.span, self.resource(term).map(|it| self.status(it)));
        if matches!(status, Some(Status::Held | Status::Lent)) {
            self.log(What::Lends(term));
            if let Some(resource) = self.resource_mut(term) {
                (resource.status, resource.answer) = (Status::Lent, None);
                resource.lenders.retain(|known| *known != call);
                resource.lenders.push(call);
            }
        }
    }

    /// The foreign call that the path is at has given this result.
    pub(super) fn note_answer(&mut self, result: Val) {
        let call = self.loc.span;
        if self.state.resources.iter().any(|it| it.lenders.last() == Some(&call)) {
            let lent = Rc::make_mut(&mut self.state.resources).iter_mut();
            lent.filter(|it| it.lenders.last() == Some(&call))
                .for_each(|it| it.answer = Some(result));
        }
    }

    /// A foreign call may keep what it is given, unless some path frees that afterwards.
    pub(super) fn trust_borrowers(&mut self) {
        for (index, lenders) in &self.lent {
            let finding = &mut self.findings[*index];
            if !lenders.iter().all(|&call| self.borrowers.contains(&(finding.blame, call))) {
                finding.confidence = Confidence::Possible;
            }
        }
    }

    pub(super) fn hand_on(&mut self, term: Term, status: Status) {
        let Some(resource) = self.resource(term) else { return };
        if matches!(self.status(resource), Status::Held | Status::Lent) {
            if !resource.is_doomed {
                self.handed_on.insert(self.step_at(resource.site, String::new()).span);
            }
            self.resource_mut(term).into_iter().for_each(|resource| resource.status = status);
        } else if let Status::Released(Release {
            unless_null: Some((result, true)),
            at,
            is_doubtful,
        }) = resource.status
        {
            let status =
                Status::Released(Release { unless_null: Some((result, false)), at, is_doubtful });
            self.resource_mut(term).into_iter().for_each(|resource| resource.status = status);
        }
    }

    /// What is still held when the outermost function returns is its caller's, if it has one that
    /// could free it.
    pub(super) fn hand_on_all(&mut self) {
        let function = self.state.frame().function;
        let is_last = self.program.entry == Some(function)
            || self.program.points_to.escaped_functions[function];
        for resource in self.state.resources.clone().iter() {
            let is_open =
                !matches!(resource.status, Status::Released(_)) && !self.has_failed(resource);
            if is_last && resource.is_doomed && is_open {
                self.report_leak(resource, true);
            }
            self.hand_on(resource.term, Status::Gone);
        }
    }

    /// `replacement` is the result of `realloc`, which releases nothing if that is null.
    pub(super) fn release(&mut self, value: Val, kind: Kind, replacement: Option<Val>) {
        let root = self.terms.root(value);
        let term = if self.is_own(root) { root } else { value.term };
        let data = &self.terms[term];
        if term == ZERO || matches!(data.shape, Shape::Local | Shape::Global(_)) {
            return;
        }
        let known =
            self.resource(term).map(|resource| (self.status(resource), self.has_failed(resource)));
        match known {
            Some((_, true)) => return,
            Some((Status::Released(first), _)) => {
                return self.report_second_release(term, kind, first);
            }
            _ => {}
        }
        if let Some(resource) = self.resource(term) {
            let (site, calls) =
                (self.step_at(resource.site, String::new()).span, resource.lenders.clone());
            self.borrowers.extend(calls.into_iter().map(|call| (site, call)));
            self.handed_on.insert(site);
        }
        let is_doubtful = self.looks_counted(term);
        let at = self.log(What::Releases(term, kind));
        let unless_null =
            replacement.map(|result| (result, matches!(known, Some((Status::Held, _)))));
        let status = Status::Released(Release { at, is_doubtful, unless_null });
        match self.resource_mut(term) {
            Some(resource) => resource.status = status,
            None => {
                let site = self.site_of(self.state.frame()).expect("a call releases");
                let resource = Resource::new(term, kind, status, site);
                Rc::make_mut(&mut self.state.resources).push(resource);
            }
        }
        if replacement.is_none() {
            self.state.memory.remove(term);
        }
    }

    /// Whether the path has guessed that a number in the object is 1 and not 2, as it must to free
    /// one that has a reference count.
    fn looks_counted(&self, term: Term) -> bool {
        let cells = self.state.memory.get(term).into_iter().flat_map(|object| &object.cells);
        cells.filter_map(|cell| Some((cell, cell.value()?))).any(|(cell, value)| {
            let range = self.state.facts.recorded(value.term);

            range.is_some_and(|range| !range.contains(2) && (range.contains(1) || cell.written > 0))
        })
    }

    fn is_doubtful(&self, term: Term, release: Release) -> bool {
        // A list that a lap has unlinked it from may seem to hold it still, through an unseen alias.
        let laps = self.state.frames.iter().flat_map(|frame| &frame.laps);
        let is_reloaded = self.terms[term].shape == Shape::Loaded
            && laps
                .into_iter()
                .any(|lap| lap.number > 0 && lap.began >= release.at && lap.entered.1 < release.at);
        release.is_doubtful || is_reloaded
    }

    fn report_second_release(&mut self, term: Term, kind: Kind, first: Release) {
        let message = |span| match kind {
            Kind::Memory => format!(
                "{} frees memory that is already freed",
                quote(self.program.module, span, "this call")
            ),
            _ => format!(
                "{} closes a file that is already closed",
                quote(self.program.module, span, "this call")
            ),
        };
        let outer = self.place_since(first.at, String::new());
        // If one wrapper does it both times, the fault is with whoever calls that.
        let is_wrapped = self.trail.0[first.at].loc.span == self.loc.span;
        let mut at = if is_wrapped { outer.clone() } else { self.here(String::new()) };
        at.message = message(at.span);
        let end = if kind == Kind::Memory { "freed again here" } else { "closed again here" };
        self.report(Fault {
            check: Check::DoubleFree,
            confidence: self.confidence(first.at, self.is_doubtful(term, first)),
            at,
            blame: outer.span,
            subject: Subject::Resource(term),
            end: end.into(),
            lenders: Lenders::new(),
        });
        self.retire(term);
    }

    /// One path reports one fault of a resource.
    fn retire(&mut self, term: Term) {
        if let Some(resource) = self.resource_mut(term) {
            (resource.status, resource.is_doomed) = (Status::Gone, false);
        }
    }

    /// The instruction that the path is at `acts` on what `value` points to.
    pub(super) fn check_use(&mut self, value: Val, acts: &str, is_doubtful: bool) {
        let resource = self.resource(self.terms.root(value)).or(self.resource(value.term));
        let Some(resource) = resource else { return };
        let (Status::Released(release), term) = (self.status(resource), resource.term) else {
            return;
        };
        let (object, is_doubtful) = match resource.kind {
            Kind::Memory => ("memory that has been freed", is_doubtful),
            Kind::Stream => ("a file that has been closed", is_doubtful),
            // A number that is printed or returned is not used as a file.
            Kind::Descriptor => ("a file that has been closed", is_doubtful || acts != "uses"),
        };
        let text = quote(self.program.module, self.loc.span, "this");
        let confidence =
            self.confidence(release.at, is_doubtful || self.is_doubtful(term, release));
        self.report(Fault {
            check: Check::UseAfterFree,
            confidence,
            at: self.here(format!("{text} {acts} {object}")),
            blame: self.place_since(release.at, String::new()).span,
            subject: Subject::Resource(term),
            end: "used here".into(),
            lenders: Lenders::new(),
        });
        if !is_doubtful {
            self.retire(term);
        }
    }

    /// Reports what nothing points to any more. With a `result`, the innermost function is returning.
    pub(super) fn find_leaks(&mut self, result: Option<Val>) {
        let is_open = |it: &&Resource| matches!(self.status(it), Status::Held | Status::Lent);
        let mut open: Vec<Resource> =
            self.state.resources.iter().filter(is_open).cloned().collect();
        if open.is_empty() {
            return;
        }
        let frames = &self.state.frames[..self.state.frames.len() - usize::from(result.is_some())];
        let mut roots: Vec<Val> = result.into_iter().collect();
        for frame in frames {
            roots.extend(frame.holders.iter().filter_map(|&holder| frame.registers.get(holder)));
            roots.extend(frame.args.iter());
        }
        let is_alive = |term| {
            self.resource(term).is_none_or(|it| !matches!(self.status(it), Status::Released(_)))
        };
        for (term, object) in self.state.memory.objects() {
            let root = self.terms[term].root;
            let is_lasting = self.terms[root].shape != Shape::Fresh
                || self.resource(root).is_none_or(|it| matches!(it.status, Status::Gone));
            roots.extend(object.values().filter(|_| is_lasting && is_alive(root)));
        }
        let reached = self.reachable(&roots, is_alive);
        self.steps += roots.len() / 4;
        open.retain(|resource| !reached.contains(&resource.term));
        // What only a leaked object points to is a part of that leak.
        let parts: Vec<Vec<Term>> = open
            .iter()
            .map(|it| self.reachable(&[Val { term: it.term, offset: 0 }], |_| true))
            .collect();
        for (index, resource) in open.iter().enumerate() {
            let is_part = (0..open.len()).any(|other| {
                let is_mutual = parts[index].contains(&open[other].term);
                other != index
                    && parts[other].contains(&resource.term)
                    && (!is_mutual || other < index)
            });
            if !is_part {
                self.report_leak(resource, result.is_some());
            }
        }
        open.iter().for_each(|resource| self.retire(resource.term));
    }

    fn report_leak(&mut self, resource: &Resource, is_returning: bool) {
        let (module, name) = (self.program.module, self.body().name());
        let mut at = self.step_at(resource.site, String::new());
        let (check, what) = match resource.kind {
            Kind::Memory => (Check::Leak, "memory"),
            _ => (Check::FileLeak, "file"),
        };
        at.message = format!("the {what} from {}", quote(module, at.span, "this call"));
        // A program that ends because it is out of memory has no reason to tidy up.
        let is_giving_up = is_returning
            && &**name == "main"
            && self.state.resources.iter().any(|it| it.kind == Kind::Memory && self.has_failed(it));
        // Many functions keep an argument if they succeed, and leave it to the caller if not.
        let is_accepted = resource.answer.is_some_and(|answer| {
            let negative = Ranges::negative(self.terms[answer.term].ty);
            self.state.facts.recorded(answer.term).is_some_and(|it| !it.is_within(&negative))
        });
        let end = match is_returning {
            true => format!("`{name}` returns, and nothing refers to it any more"),
            false => "the loop goes round, and nothing refers to it any more".into(),
        };
        self.report(Fault {
            check,
            confidence: self.confidence(resource.born, is_accepted || is_giving_up),
            blame: at.span,
            at,
            subject: Subject::Resource(resource.term),
            end,
            lenders: resource.lenders.clone(),
        });
    }
}

/// Finishes the message of a leak, once it is known whether any path frees what leaks.
pub fn describe_extent(finding: &mut Finding) {
    let verb = if finding.check == Check::Leak { "freed" } else { "closed" };
    match finding.extent {
        Some(Extent::AllPaths) => finding.at.message += &format!(" is never {verb}"),
        Some(Extent::SomePaths) => finding.at.message += &format!(" is not {verb} on some paths"),
        None => {}
    }
}
