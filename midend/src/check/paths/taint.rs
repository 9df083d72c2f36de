//! The check for untrusted data that arrives where the rules forbid it.

use super::memory::Content;
use super::models::Invocation;
use super::ranges::{Ranges, mask};
use super::terms::{Shape, Terms, Val, ZERO};
use super::trail::{Moment, START, Subject, What};
use super::{Explorer, Fault};
use crate::check::finding::{Check, quote};
use crate::check::program::Model;
use crate::check::rules::{Base, Place, Rule};
use crate::memory::effects::VA_LIST_SIZE;
use usher_ir::{BinaryOp, Call, Type};

/// How far a number is taken apart in search of a bound.
const DEPTH: u32 = 6;

impl Content {
    pub fn taint(self) -> Option<Moment> {
        if let Content::Untrusted(since) = self { Some(since) } else { None }
    }
}

/// What is left of a cell's content when all but its taint is forgotten.
pub fn blurred(terms: &Terms, content: Content) -> Content {
    match content {
        Content::Value(value) | Content::Stale(value) => {
            // A number would lose its bounds.
            let data = &terms[value.term];
            let taint = data.taint.filter(|_| [Type::I8, Type::PTR].contains(&data.ty));
            taint.map_or(Content::Unknown, Content::Untrusted)
        }
        Content::Untrusted(_) => content,
        _ => Content::Unknown,
    }
}

impl Explorer<'_> {
    /// Makes the arguments of `main` what the system and the rules say they are.
    pub(super) fn start_program(&mut self) {
        let mut args = self.state.frame().args.to_vec();
        if let Some(&count) = args.first() {
            let positive = Ranges::between(1, mask(self.terms[count.term].ty) / 2);
            self.state.facts.assume(&mut self.terms, count, &positive);
        }
        for rule in &self.program.models[self.body().symbol].rules {
            if let Rule::Source(Place { base: Base::Argument(position), .. }) = **rule
                && let Some(arg) = args.get_mut(position)
            {
                *arg = self.terms.fresh_with(Shape::Input, Type::PTR, |it| it.taint = Some(START));
            }
        }
        self.state.frame_mut().args = args.into();
    }

    /// A `va_list` leads to the variadic arguments, so it is as untrusted as their text is.
    pub(super) fn start_variadic(&mut self, list: Val) {
        let args = self.state.frame().args.clone();
        let variadic = args.iter().skip(self.body().signature.params.len());
        let mut texts = variadic.filter(|arg| self.terms[arg.term].ty == Type::PTR);
        let taint = texts.find_map(|&arg| self.taint_at(arg));
        self.blur(list, Some(VA_LIST_SIZE), taint);
    }

    /// Since when the string or the array at an address is untrusted.
    pub(super) fn taint_at(&self, at: Val) -> Option<Moment> {
        let data = &self.terms[at.term];
        let cells = self.state.memory.cells(at.term, &at.bytes(u64::MAX));
        let mut next = at.bytes(0).start;
        for cell in cells {
            if cell.bytes.start > next && data.taint.is_some() {
                break;
            }
            next = cell.bytes.end;
            match cell.content {
                Content::Zero | Content::Undefined(_) => return None,
                Content::Value(value) if value.term == ZERO => {
                    let bytes = value.offset.to_le_bytes();
                    if bytes.iter().take(cell.size() as usize).any(|&byte| byte == 0) {
                        return None;
                    }
                }
                Content::Value(value) if self.terms[value.term].ty == Type::PTR => return None,
                content if let Some(since) = blurred(&self.terms, content).taint() => {
                    return Some(since);
                }
                _ => {}
            }
        }
        let array =
            self.state.memory.cells(data.root, &data.span).iter().filter(|_| data.root != at.term);
        let is_overwritten = next >= super::terms::EVERYWHERE.end;
        let inherited = array.filter_map(|cell| blurred(&self.terms, cell.content).taint()).next();
        inherited.or(data.taint).filter(|_| !is_overwritten)
    }

    /// The values at a place, with one `*` left to go if it has any.
    fn values_at(&mut self, invocation: &Invocation, place: Place) -> Vec<Val> {
        let mut values = self.bases(invocation, place);
        if place.depth == 2 {
            values.retain(|value| value.term != ZERO);
            values.iter_mut().for_each(|value| *value = self.load(*value, Type::PTR, false));
        }
        values
    }

    pub(super) fn taint_of(&mut self, invocation: &Invocation, place: Place) -> Option<Moment> {
        let values = self.values_at(invocation, place);
        values.into_iter().find_map(|value| match place.depth {
            0 => self.terms[value.term].taint,
            _ => self.taint_at(value),
        })
    }

    /// Makes the memory at a place of the arguments untrusted, or trusted.
    pub(super) fn set_taint(
        &mut self,
        invocation: &Invocation,
        place: Place,
        taint: Option<Moment>,
    ) {
        let size = place.size.and_then(|position| invocation.args.get(position)?.as_number());
        for at in self.bases(invocation, place).into_iter().filter(|at| at.term != ZERO) {
            let pointee = (place.depth == 2).then(|| self.load(at, Type::PTR, false));
            match pointee {
                Some(pointee) if self.is_own(self.terms.root(pointee)) => {
                    self.blur(pointee, size, taint)
                }
                Some(_) => {
                    let pointee =
                        self.terms.fresh_with(Shape::Input, Type::PTR, |it| it.taint = taint);
                    self.write(at, Type::PTR.bytes().into(), Content::Value(pointee));
                }
                None => self.blur(at, size, taint),
            }
        }
    }

    pub(super) fn check_sinks(&mut self, model: &Model, call: &Call, args: &[Val]) {
        let invocation = Invocation { model, call, args };
        // `execl("/bin/sh", "sh", "-c", text, NULL)` is `system` by another name.
        if model.libc.is_some_and(|libc| libc.name.starts_with("execl")) && !model.rules.is_empty()
        {
            let is_shell = args.first().and_then(|&it| self.constant_string(it));
            let is_shell = is_shell.is_some_and(|path| path.ends_with(b"sh"));
            let flag = args.iter().position(|&it| self.constant_string(it) == Some(b"-c"));
            let text = flag.and_then(|flag| args.get(flag + 1)).filter(|_| is_shell);
            if let Some(since) = text.and_then(|&text| self.taint_at(text)) {
                self.report_untrusted(since, "untrusted data", "a shell command");
            }
        }
        for rule in &model.rules {
            match rule {
                Rule::Sink(place, role) => {
                    if let Some(since) = self.taint_of(&invocation, *place) {
                        self.report_untrusted(since, "untrusted data", role);
                    }
                }
                Rule::Limit(place, role) => {
                    for value in self.values_at(&invocation, *place) {
                        self.check_limit(value, role);
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn check_index(&mut self, at: Val) {
        if let Shape::Element(_, index, _) = self.terms[at.term].shape {
            self.check_limit(index, "an index");
        }
    }

    pub(super) fn check_limit(&mut self, number: Val, role: &str) {
        if let Some(since) =
            self.terms[number.term].taint.filter(|_| !self.is_bounded(number, DEPTH))
        {
            self.report_untrusted(since, "an untrusted number with no upper bound", role);
        }
    }

    /// What `toupper` or `abs` makes of a bounded number is bounded.
    pub(super) fn keep_bound(&mut self, result: Val, args: &[Val]) {
        let data = &self.terms[result.term];
        if let [number] = *args
            && data.taint.is_some()
            && self.terms[number.term].taint.is_some()
            && self.terms[number.term].ty != Type::PTR
            && self.is_bounded(number, DEPTH)
        {
            let huge = Ranges::between(mask(data.ty) / 4, mask(data.ty) / 2);
            let allowed = huge.complement(data.ty);
            self.state.facts.assume(&mut self.terms, result, &allowed);
        }
    }

    fn is_bounded(&self, number: Val, depth: u32) -> bool {
        let (data, facts) = (&self.terms[number.term], &self.state.facts);
        let greatest = mask(data.ty) / 2;
        // A table can have an entry for every character.
        if data.taint.is_none() || depth == 0 || data.ty.bytes() == 1 || self.is_sized_by(number) {
            return true;
        }
        let is_limited = facts.recorded(number.term).is_some_and(|it| !it.contains(greatest - 1));
        let inner = |operand| self.is_bounded(operand, depth - 1);
        is_limited
            || data.before.is_some_and(inner)
            || facts.is_ordered(&self.terms, number.term)
            || match data.shape {
                Shape::Binary(BinaryOp::And, a, b) => inner(a) || inner(b),
                Shape::Binary(BinaryOp::URem | BinaryOp::SRem, _, b) => inner(b),
                Shape::Binary(BinaryOp::LShr, ..) => true,
                Shape::Binary(_, a, b) => inner(a) && inner(b),
                Shape::Cast(_, a) | Shape::Unary(_, a) => inner(a),
                _ => false,
            }
    }

    /// Whether the path has allocated memory of a size that it computed from this number.
    fn is_sized_by(&self, number: Val) -> bool {
        fn mentions(terms: &Terms, whole: Val, part: Val, depth: u32) -> bool {
            let inner = |operand| depth > 0 && mentions(terms, operand, part, depth - 1);
            whole.term == part.term
                || match terms[whole.term].shape {
                    Shape::Binary(_, a, b) => inner(a) || inner(b),
                    Shape::Cast(_, a) => inner(a),
                    _ => false,
                }
        }
        self.state.sizes.iter().any(|&size| mentions(&self.terms, size, number, DEPTH))
    }

    pub(super) fn note_size(&mut self, size: Val) {
        if self.terms[size.term].taint.is_some() {
            self.state.sizes.push(size);
        }
    }

    fn report_untrusted(&mut self, since: Moment, what: &str, role: &str) {
        let text = quote(self.program.module, self.loc.span, "this");
        self.report(Fault {
            check: Check::Taint,
            confidence: self.confidence(since, false),
            at: self.here(format!("{text} takes {what} as {role}")),
            blame: self.here(String::new()).span,
            subject: Subject::Untrusted(since),
            end: format!("used as {role} here"),
            lenders: Default::default(),
        });
    }

    /// When the data that a rule puts out became untrusted, if it is.
    pub(super) fn taint_by(
        &mut self,
        invocation: &Invocation,
        rule: &Rule,
    ) -> Option<(Place, Moment)> {
        match *rule {
            Rule::Source(place) => Some((place, self.log(What::Taints))),
            Rule::Propagate { from, to } => {
                let since = self.taint_of(invocation, from)?;
                Some((to, self.log(What::Carries(since))))
            }
            _ => None,
        }
    }
}
