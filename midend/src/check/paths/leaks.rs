//! The checks for leaks and file leaks: the resources that a path holds and can no longer reach.

use super::ranges::Ranges;
use super::resources::{Resource, Status};
use super::terms::{Shape, Term, Val};
use super::trail::Subject;
use super::{Explorer, Fault};
use crate::check::finding::{Check, Confidence, Extent, Finding, quote};
use crate::check::rules::Kind;

impl Explorer<'_> {
    /// A foreign call may keep what it is given, unless some path frees that afterwards.
    pub(super) fn trust_borrowers(&mut self) {
        for (index, lenders) in &self.lent {
            let finding = &mut self.findings[*index];
            if !lenders.iter().all(|&call| self.borrowers.contains(&(finding.blame, call))) {
                finding.confidence = Confidence::Possible;
            }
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
        // A size of zero often stands for "not allocated", and then the code never asks for that.
        let is_empty = resource.size.is_some_and(|size| self.is_guessed_zero(size));
        let end = match is_returning {
            true => format!("`{name}` returns, and nothing refers to it any more"),
            false => "the loop goes round, and nothing refers to it any more".into(),
        };
        self.report(Fault {
            check,
            confidence: self.confidence(resource.born, is_accepted || is_giving_up || is_empty),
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
