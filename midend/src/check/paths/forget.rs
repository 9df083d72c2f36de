//! What a path gives up knowing when a value or a call goes where it does not follow.

use super::Explorer;
use super::memory::Content;
use super::resources::Status;
use super::taint::blurred;
use super::terms::{EVERYWHERE, Shape, Term, Val, ZERO};
use crate::check::summary::{Members, Summary, param};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Explorer<'_> {
    /// The roots of `values`, and of all that the memory of those that `opens` accepts holds.
    pub(super) fn reachable(&self, values: &[Val], opens: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut work = values.to_vec();
        while let Some(value) = work.pop() {
            let root = self.terms.root(value);
            if root != ZERO && seen.insert(root) {
                found.push(root);
                let object = self.state.memory.get(root).filter(|_| opens(root));
                work.extend(object.into_iter().flat_map(|object| object.values()));
            }
        }
        found
    }

    fn own_from(&self, values: &[Val]) -> Vec<Term> {
        if !values.iter().any(|&value| self.is_own(self.terms.root(value))) {
            return Vec::new();
        }
        let mut found = self.reachable(values, |term| self.is_own(term));
        found.retain(|&term| self.is_own(term));
        found
    }

    /// Other code may come by these pointers from now on.
    pub(super) fn expose(&mut self, values: &[Val]) {
        for term in self.own_from(values) {
            if !self.state.memory.get(term).is_some_and(|object| object.is_exposed) {
                self.state.memory.get_mut(term).is_exposed = true;
            }
        }
    }

    /// There may be pointers to these objects that the path does not know for what they are.
    pub(super) fn lose_sight_of(&mut self, values: &[Val]) {
        for term in self.own_from(values) {
            self.hand_on(term, Status::Gone);
            let is_blank = |content| matches!(content, Content::Undefined(_) | Content::Zero);
            let object = self.state.memory.get_mut(term);
            object.is_exposed = true;
            let blank = object.cells.iter_mut().filter(|cell| is_blank(cell.content));
            blank.for_each(|cell| cell.content = Content::Unknown);
        }
    }

    pub(super) fn drop_object(&mut self, term: Term) {
        let held: Vec<Val> =
            self.state.memory.get(term).into_iter().flat_map(|it| it.values()).collect();
        self.state.memory.remove(term);
        self.lose_sight_of(&held);
    }

    /// Accounts for a call that is not entered. With `is_foreign`, its code is not in the module, and
    /// it is taken to touch only what its arguments lead to.
    pub(super) fn skip(&mut self, args: &[Val], summary: &Summary, is_foreign: bool) {
        let passed = self.reachable(args, |_| true);
        let is_kept = |&(position, _): &(usize, &Val)| summary.keeps & param(position) != 0;
        let kept: Vec<Val> = args.iter().enumerate().filter(is_kept).map(|it| *it.1).collect();
        if is_foreign {
            kept.iter().for_each(|&value| self.lend(self.terms.root(value)));
        } else {
            self.lose_sight_of(&kept);
        }
        self.expose(&kept);

        // The callee may free or return whatever it can find in memory.
        let is_visible = |term: Term| {
            let root = self.terms[term].root;
            passed.contains(&root)
                || match self.terms[root].shape {
                    Shape::Global(symbol) if self.program.constants.contains(symbol.index()) => {
                        false
                    }
                    Shape::Global(symbol) => !is_foreign || self.program.is_shared(symbol),
                    Shape::Local | Shape::Fresh => {
                        self.state.memory.get(root).is_some_and(|object| object.is_exposed)
                    }
                    _ => !is_foreign,
                }
        };
        let visible: Vec<Term> =
            self.state.memory.objects().map(|it| it.0).filter(|&it| is_visible(it)).collect();
        self.steps += visible.len() / 2;
        let objects = visible.iter().filter_map(|&term| self.state.memory.get(term));
        let held: Vec<Val> = objects.flat_map(|object| object.values()).collect();
        if summary.writes || summary.gives_pointer {
            self.lose_sight_of(&held);
        }
        if !summary.writes {
            return;
        }
        for term in visible {
            let root = self.terms[term].root;
            let is_argument = |at: &Val| self.terms.root(*at) == root;
            let is_inner = |at: &Val| is_argument(at) && (at.offset != 0 || at.term != root);
            let members = match self.terms[root].shape {
                Shape::Global(symbol) if self.program.constants.contains(symbol.index()) => {
                    continue;
                }
                Shape::Global(symbol) if is_foreign || summary.globals.contains(symbol.index()) => {
                    Members::ALL
                }
                Shape::Global(symbol) if !self.program.is_shared(symbol) => continue,
                Shape::Global(_) => Members::ALL,
                _ if is_foreign || args.iter().any(is_inner) || term != root => Members::ALL,
                _ if passed.contains(&root) && summary.calls_foreign => Members::ALL,
                _ => summary.members,
            };
            self.make_stale(term, members);
        }
        let changed = summary.globals.ones().chain(self.program.shared.ones());
        if !self.state.initial.is_subset(&self.program.constants) {
            let initial = Rc::make_mut(&mut self.state.initial);
            changed.for_each(|symbol| initial.set(symbol, self.program.constants.contains(symbol)));
        }
    }

    /// A scalar is forgotten if it is one of the `members`, and a run of bytes in any case.
    pub(super) fn make_stale(&mut self, term: Term, members: Members) {
        let is_own = self.is_own(term);
        let changed = |cell: &super::memory::Cell| match cell.content {
            Content::Value(value) if !members.contains(cell.bytes.start, cell.size()) => {
                self.terms[value.term].undefined.map(|_| Content::Unknown)
            }
            // A constant was stored for the callee to change, where a condition is likely to hold on.
            Content::Value(value)
                if cell.written == 0 || value.term != ZERO && !self.is_own(value.term) =>
            {
                let before = self.terms[value.term].before;
                let is_tested = self.state.facts.recorded(value.term).is_some();
                Some(Content::Stale(before.filter(|_| !is_tested).unwrap_or(value)))
            }
            Content::Value(_) => Some(blurred(&self.terms, cell.content)),
            Content::Zero | Content::Undefined(_) => Some(Content::Unknown),
            Content::Untrusted(_) => is_own.then_some(Content::Unknown),
            Content::Stale(_) | Content::Unknown => None,
        };
        let cells = self.state.memory.cells(term, &EVERYWHERE).iter().enumerate();
        let changes: Vec<_> =
            cells.filter_map(|(index, cell)| Some((index, changed(cell)?))).collect();
        for (index, content) in changes {
            self.state.memory.get_mut(term).cells[index].content = content;
        }
    }
}
