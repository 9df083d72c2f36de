//! What a path has acquired and released, and the checks for double frees and uses after free.

use super::ranges::Ranges;
use super::terms::{Shape, Term, Val, ZERO};
use super::trail::{Moment, START, Subject, What};
use super::{Explorer, Fault};
use crate::check::finding::{Check, quote};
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
    pub born: Moment,
    /// The bytes that `malloc` was asked for.
    pub size: Option<Val>,
    /// The result that says whether it exists, and which results say no.
    witness: Option<(Val, Failure)>,
    pub lenders: Lenders,
    /// The result of the last of those.
    pub answer: Option<Val>,
    /// No code could free it, so it leaks even if the path loses sight of it.
    pub is_doomed: bool,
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
    /// It took a guess that is most often wrong, such as that the object has no other owner.
    is_doubtful: bool,
    /// The path has written to its neighbours, as code does that takes a node out of a list.
    is_unlinked: bool,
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
            size: None,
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

    pub(super) fn resource_mut(&mut self, term: Term) -> Option<&mut Resource> {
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

    pub(super) fn has_failed(&self, resource: &Resource) -> bool {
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

    pub(super) fn hand_on(&mut self, term: Term, status: Status) {
        let Some(resource) = self.resource(term) else { return };
        if matches!(self.status(resource), Status::Held | Status::Lent) {
            if !resource.is_doomed {
                self.handed_on.insert(self.step_at(resource.site, String::new()).span);
            }
            self.resource_mut(term).into_iter().for_each(|resource| resource.status = status);
        } else if let Status::Released(release) = resource.status
            && let Some((result, true)) = release.unless_null
        {
            let status =
                Status::Released(Release { unless_null: Some((result, false)), ..release });
            self.resource_mut(term).into_iter().for_each(|resource| resource.status = status);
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
        let is_doubtful = self.looks_counted(term) || self.looks_resized_to_nothing();
        let is_unlinked = self.looks_unlinked(term);
        let at = self.log(What::Releases(term, kind));
        let unless_null =
            replacement.map(|result| (result, matches!(known, Some((Status::Held, _)))));
        let status = Status::Released(Release { at, is_doubtful, is_unlinked, unless_null });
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

    /// Whether it is zero by the path's conditions, and not as a constant.
    pub(super) fn is_guessed_zero(&self, value: Val) -> bool {
        value.as_number().is_none() && self.state.facts.truth(&self.terms, value) == Some(false)
    }

    /// Whether the path is in a callee like `realloc`, and has only guessed that a size is zero.
    fn looks_resized_to_nothing(&self) -> bool {
        self.state.frames[1..].iter().any(|frame| {
            let summary = &self.program.summaries[frame.function];
            summary.allocates
                && summary.frees != 0
                && frame.args.last().is_some_and(|&size| self.is_guessed_zero(size))
        })
    }

    fn looks_unlinked(&self, term: Term) -> bool {
        let neighbours = self.state.memory.get(term).into_iter().flat_map(|it| it.values());
        let mut neighbours = neighbours.filter_map(|it| self.state.memory.get(it.term));
        !self.is_own(term) && neighbours.any(|it| it.cells.iter().any(|cell| cell.written > 0))
    }

    /// A load has given this value. If that is an unlinked node, the path has most likely missed
    /// that one of the node's neighbours is the place that was read.
    pub(super) fn note_found_again(&mut self, value: Val) {
        if let Some(Status::Released(release)) = self.resource(value.term).map(|it| it.status)
            && release.is_unlinked
            && let Some(resource) = self.resource_mut(value.term)
        {
            resource.status = Status::Released(Release { is_doubtful: true, ..release });
        }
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
    pub(super) fn retire(&mut self, term: Term) {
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
}
