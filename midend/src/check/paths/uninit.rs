//! The check for uses of undefined values. A use is what the sanitizer takes for one.

use super::memory::Content;
use super::terms::{Shape, Undefined, Val};
use super::trail::{Moment, Subject};
use super::{Explorer, Fault};
use crate::check::finding::{Check, quote, undefined_use};
use crate::points_to::Site;
use usher_ir::{BinaryOp, Function, Op, Use, Value};

/// With more guesses than this between a declaration and a use, the code most often relies on
/// something that its callers or its data ensure, and that a path cannot see.
const MOST_GUESSES: usize = 4;
/// A function up to this size is read at a glance, and is allowed more.
const SHORT: usize = 100;
const MOST_GUESSES_IF_SHORT: usize = 8;

impl Explorer<'_> {
    pub(super) fn check_defined(&mut self, operand: Value, kind: Use) {
        let value = self.value(operand);
        if let Some(undefined) = self.terms[value.term].undefined {
            let message = undefined_use(self.program.module, self.loc.span, kind);
            self.report_undefined(undefined, is_never_set(self.body(), operand, 4), message);
        }
    }

    /// After `counts[i]++` with an unknown `i`, the path knows nothing of the array. So this stands
    /// in for the later use.
    pub(super) fn check_counted(&mut self, stored: Val) {
        use BinaryOp::{Add, FAdd, FSub, Sub};
        let data = &self.terms[stored.term];
        if let Some(undefined) = data.undefined
            && (stored.offset != 0
                || matches!(data.shape, Shape::Binary(Add | Sub | FAdd | FSub, ..)))
        {
            let text = quote(self.program.module, self.loc.span, "this element");
            self.report_undefined(
                undefined,
                false,
                format!("{text} is computed from an uninitialised value"),
            );
        }
    }

    /// When the object at an address was made, if nothing in the program sets what a load reads.
    pub(super) fn unset_since(&self, load: Value, at: Val) -> Option<Moment> {
        let site = Site { function: self.state.frame().function, value: load };
        let root = self.program.unset_loads.contains(&site).then(|| self.terms.root(at))?;
        self.state.memory.get(root)?.declared
    }

    /// A function of libc reads at least the first byte there.
    pub(super) fn check_readable(&mut self, at: Val, is_doubtful: bool) {
        if let [cell] = self.state.memory.cells(at.term, &at.bytes(1))
            && let Content::Undefined(since) = cell.content
        {
            let is_doubtful = is_doubtful || self.state.left_loop > since;
            let text = quote(self.program.module, self.loc.span, "this call");
            let message = format!("{text} reads uninitialised memory");
            self.report_undefined(Undefined { bits: !0, since, is_doubtful }, false, message);
        }
    }

    fn report_undefined(
        &mut self,
        Undefined { since, is_doubtful, .. }: Undefined,
        is_certain: bool,
        message: String,
    ) {
        if self.state.reported.contains(&since) {
            return;
        }
        self.state.reported.push(since);
        let is_short = self.program.outlines[self.trail.0[since].function].size <= SHORT;
        let most = if is_short { MOST_GUESSES_IF_SHORT } else { MOST_GUESSES };
        let is_far = !is_certain && self.trail.guesses_since(since, self.state.last) > most;
        let is_blind = !is_certain && self.state.blind_call > since;
        let at = self.here(message);
        self.report(Fault {
            check: Check::Uninit,
            confidence: self.confidence(since, is_doubtful || is_far || is_blind),
            blame: at.span,
            at,
            subject: Subject::Undefined(since),
            end: "used here".into(),
            lenders: Default::default(),
        });
    }
}

/// Whether the value is computed from a variable that no assignment reaches.
fn is_never_set(body: &Function, value: Value, depth: u32) -> bool {
    let op = body.op(value);
    let mut found = matches!(op, Op::Undef);
    if depth > 0 && op.is_arithmetic() {
        op.for_each_operand(|operand| found |= is_never_set(body, operand, depth - 1));
    }
    found
}
