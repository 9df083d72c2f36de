//! The check for uses of undefined values. A use is what the sanitizer takes for one.

use super::memory::Content;
use super::terms::{Undefined, Val};
use super::trail::Subject;
use super::{Explorer, Fault};
use crate::check::finding::{Check, quote, undefined_use};
use usher_ir::Use;

/// With more guesses than this between a declaration and a use, the code most often relies on
/// something that its callers or its data ensure, and that a path cannot see.
const MOST_GUESSES: usize = 4;

impl Explorer<'_> {
    pub(super) fn check_defined(&mut self, value: Val, kind: Use) {
        if let Some(undefined) = self.terms[value.term].undefined {
            self.report_undefined(
                undefined,
                undefined_use(self.program.module, self.loc.span, kind),
            );
        }
    }

    /// A function of libc reads at least the first byte there.
    pub(super) fn check_readable(&mut self, at: Val, is_doubtful: bool) {
        if let [cell] = self.state.memory.cells(at.term, &at.bytes(1))
            && let Content::Undefined(since) = cell.content
        {
            let is_doubtful = is_doubtful || self.state.left_loop > since;
            let text = quote(self.program.module, self.loc.span, "this call");
            let message = format!("{text} reads uninitialised memory");
            self.report_undefined(Undefined { bits: !0, since, is_doubtful }, message);
        }
    }

    fn report_undefined(
        &mut self,
        Undefined { since, is_doubtful, .. }: Undefined,
        message: String,
    ) {
        if self.state.reported.contains(&since) {
            return;
        }
        self.state.reported.push(since);
        let is_far = self.trail.guesses_since(since, self.state.last) > MOST_GUESSES;
        let at = self.here(message);
        self.report(Fault {
            check: Check::Uninit,
            confidence: self.confidence(since, is_doubtful || is_far),
            blame: at.span,
            at,
            subject: Subject::Undefined(since),
            end: "used here".into(),
        });
    }
}
