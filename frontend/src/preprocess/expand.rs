//! Finding macro invocations and rescanning their replacements (C17 6.10.3.4).
//!
//! A replacement goes on a stack with a mark under it. The macro is active until the mark is
//! popped, and a name that is read while its macro is active is never replaced.

use super::define::Macro;
use super::substitute::Arguments;
use super::{Kind, Preprocessor, Result, Token, sym};
use crate::source::{Expansion, ExpansionId, Extent};

/// The tokens that one invocation in the text may handle, with all that it leads to.
const MAX_WORK: usize = 1 << 24;
/// The same for the whole unit.
const MAX_TOTAL_WORK: usize = 1 << 27;
/// Macro invocations inside the arguments of others.
const MAX_DEPTH: usize = 1024;

#[derive(Default)]
pub struct Expander {
    /// What is to be read before the file, the next token last.
    pending: Vec<Token>,
    /// White space came before a macro that became nothing.
    pub owed_space: bool,
    /// `defined` is an operator.
    pub in_condition: bool,
    depth: usize,
    total_work: usize,
    work_before_invocation: usize,
}

impl Expander {
    /// Starts on an invocation in the text.
    pub fn start(&mut self, name: Token) {
        self.reset_budget();
        self.pending.push(name);
    }

    pub fn reset_budget(&mut self) {
        self.work_before_invocation = self.total_work;
    }
}

impl Preprocessor<'_> {
    /// Ends the expansions that have been read, and says whether any is left.
    pub(super) fn has_pending(&mut self) -> bool {
        while let Some(mark) = self.expander.pending.pop_if(|it| it.kind == Kind::EndOfMacro) {
            self.macros.set_active(mark.text, false);
        }
        !self.expander.pending.is_empty()
    }

    /// An end is returned but stays, for the caller that put it there.
    pub(super) fn next_unexpanded(&mut self) -> Result<Token> {
        self.has_pending();
        let mut token = match self.expander.pending.last() {
            None => self.next_in_file(false)?,
            Some(&end) if end.kind == Kind::End => return Ok(end),
            Some(&token) => {
                self.expander.pending.pop();
                token
            }
        };
        token.painted |= self.macros.is_active(token.text);
        token.space |= std::mem::take(&mut self.expander.owed_space);
        Ok(token)
    }

    pub(super) fn next_expanded(&mut self) -> Result<Token> {
        loop {
            let token = self.next_unexpanded()?;
            if !self.replace(token)? {
                return Ok(token);
            }
        }
    }

    /// Replaces the macros in `tokens`, as if they were the rest of the file.
    pub(super) fn expand_all(&mut self, tokens: &[Token]) -> Result<Vec<Token>> {
        let Some(&last) = tokens.last() else { return Ok(Vec::new()) };
        self.nested(last, |this| {
            let end = Token { kind: Kind::End, text: sym::NOTHING, ..last };
            this.expander.pending.push(end);
            this.expander.pending.extend(tokens.iter().rev());
            let mut expanded = Vec::with_capacity(tokens.len());
            loop {
                match this.next_expanded()? {
                    token if token.kind == Kind::End => break,
                    token => expanded.push(token),
                }
            }
            this.expander.pending.pop();
            this.expander.owed_space = false;
            Ok(expanded)
        })
    }

    fn nested<T>(&mut self, at: Token, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.expander.depth == MAX_DEPTH {
            return self
                .fail(at, format!("macro invocations are nested more than {MAX_DEPTH} deep"));
        }
        self.expander.depth += 1;
        let result = read(self);
        self.expander.depth -= 1;
        result
    }

    /// If `name` starts an invocation, reads the rest of it and puts its replacement next in line.
    pub(super) fn replace(&mut self, name: Token) -> Result<bool> {
        if name.text == sym::DEFINED && self.expander.in_condition {
            let value = self.defined_operator(name)?;
            self.expander.pending.push(value);
            return Ok(true);
        }
        let Some(definition) = self.macros.get(name.text).filter(|_| !name.painted).cloned() else {
            return Ok(false);
        };
        if let Some(builtin) = definition.builtin {
            let value = self.nested(name, |this| this.builtin_value(builtin, name))?;
            self.expander.pending.extend(value);
            return Ok(value.is_some());
        }
        let (mut arguments, last) = match definition.parameters {
            Some(_) if !self.parenthesis_follows() => return Ok(false),
            Some(_) => self.arguments(&definition, name)?,
            None => (Arguments::default(), name),
        };
        let expansion = self.record_expansion(name, last);
        let mut replacement = self.substitute(&definition, &mut arguments, expansion)?;
        self.charge(name, replacement.len() + 1)?;
        match replacement.first_mut() {
            Some(first) => first.space = name.space,
            None => self.expander.owed_space = name.space,
        }
        self.macros.set_active(name.text, true);
        self.expander.pending.push(Token { kind: Kind::EndOfMacro, ..name });
        self.expander.pending.extend(replacement.iter().rev());
        Ok(true)
    }

    /// Counts work, so that a macro that doubles itself ends in an error.
    pub(super) fn charge(&mut self, at: Token, work: usize) -> Result<()> {
        let expander = &mut self.expander;
        expander.total_work += work;
        if expander.total_work - expander.work_before_invocation > MAX_WORK {
            return self.fail(at, format!("this macro expands to more than {MAX_WORK} tokens"));
        }
        if expander.total_work > MAX_TOTAL_WORK {
            return self
                .fail(at, format!("macros expand to more than {MAX_TOTAL_WORK} tokens in all"));
        }
        Ok(())
    }

    fn record_expansion(&mut self, name: Token, last: Token) -> ExpansionId {
        let mut root = self.out.origin(name);
        if name.expansion.is_none() && last.expansion.is_none() {
            root = Extent { end: root.end.max(self.out.origin(last).end), ..root };
        }
        let expansion = Expansion { name: self.out.spelled_at(name), parent: name.expansion, root };
        self.out.map.add_expansion(expansion)
    }

    fn parenthesis_follows(&mut self) -> bool {
        self.has_pending();
        let next = self.expander.pending.last().copied().or_else(|| self.peek_in_file());
        next.is_some_and(|token| token.is(b'('))
    }

    /// Reads from `(` to `)`, and returns the latter too.
    fn arguments(&mut self, definition: &Macro, name: Token) -> Result<(Arguments, Token)> {
        let wanted = definition.parameters.as_ref().map_or(0, Vec::len);
        let mut arguments = Arguments::default();
        let mut depth = 0;
        self.next_unexpanded()?;
        let close = loop {
            let token = self.next_unexpanded()?;
            let takes_rest = definition.variadic && arguments.count() + 1 == wanted;
            if token.kind == Kind::End {
                return self.fail(
                    name,
                    format!("the arguments of macro '{}' have no ')'", self.show(name)),
                );
            } else if depth == 0 && token.is(b')') {
                break token;
            } else if depth == 0 && token.is(b',') && !takes_rest {
                arguments.close();
            } else {
                depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
                arguments.tokens.push(token);
            }
        };
        self.charge(name, arguments.tokens.len())?;
        // `f()` has one empty argument or none, whichever suits. ISO C always counts one for `...`.
        let nothing = arguments.count() == 0 && arguments.tokens.is_empty();
        let only_rest = wanted == 1 && definition.variadic && self.options.standard.gnu;
        if !(nothing && (wanted == 0 || only_rest)) {
            arguments.close();
        }
        if definition.variadic && arguments.count() + 1 == wanted {
            arguments.rest_omitted = true;
            arguments.close();
        }
        if arguments.count() != wanted {
            let (macro_name, given) = (self.show(name), arguments.count());
            let least = if definition.variadic { "at least " } else { "" };
            let wanted = wanted - usize::from(definition.variadic);
            let plural = if wanted == 1 { "" } else { "s" };
            return self.fail(
                name,
                format!(
                    "macro '{macro_name}' takes {least}{wanted} argument{plural}, but got {given}"
                ),
            );
        }
        Ok((arguments, close))
    }
}
