//! Conditional inclusion: which groups of a file are read and which are skipped (C17 6.10.1).

use super::comments::After;
use super::{Preprocessor, Result, Symbol, Token, sym};

/// An `#if` whose `#endif` has not come yet.
pub struct Conditional {
    pub directive: Token,
    taken: bool,
    seen_else: bool,
}

impl Preprocessor<'_> {
    pub(super) fn open_conditional(&mut self, directive: Token, line: &[Token]) -> Result<()> {
        self.file().conditionals.push(Conditional { directive, taken: false, seen_else: false });
        self.next_group(directive, line)
    }

    /// Reads or skips the group after an `#if`, an `#elif`, an `#else` or one of their kin.
    pub(super) fn next_group(&mut self, directive: Token, line: &[Token]) -> Result<()> {
        let mut conditional = self.pop_conditional(directive)?;
        if conditional.seen_else {
            return self.fail(directive, format!("#{} after #else", self.show(directive)));
        }
        conditional.seen_else = directive.text == sym::ELSE;
        let read = !conditional.taken && self.holds(directive, line)?;
        conditional.taken |= read;
        let file = self.file();
        file.conditionals.push(conditional);
        if !read {
            file.next = end_of_group(&file.header.tokens, file.next);
            file.after = After::SkippedGroup;
        }
        Ok(())
    }

    pub(super) fn pop_conditional(&mut self, directive: Token) -> Result<Conditional> {
        match self.file().conditionals.pop() {
            Some(conditional) => Ok(conditional),
            None => self.fail(directive, format!("#{} without #if", self.show(directive))),
        }
    }

    fn holds(&mut self, directive: Token, line: &[Token]) -> Result<bool> {
        match directive.text {
            sym::ELSE => Ok(true),
            sym::IF | sym::ELIF => self.evaluate(directive, line),
            kind => {
                let defined = self.macros.is_defined(self.macro_name(directive, line)?.text);
                Ok(defined == matches!(kind, sym::IFDEF | sym::ELIFDEF))
            }
        }
    }
}

/// The index of the `#` that ends the group that goes on at `from`, or else the end of the file.
fn end_of_group(tokens: &[Token], from: usize) -> usize {
    let mut depth = 0;
    for (offset, pair) in tokens[from..].windows(2).enumerate() {
        if !pair[0].starts_directive() || pair[1].line_start {
            continue;
        }
        match pair[1].text {
            sym::IF | sym::IFDEF | sym::IFNDEF => depth += 1,
            sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE | sym::ENDIF if depth == 0 => {
                return from + offset;
            }
            sym::ENDIF => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}

/// The macro `G`, if the whole file is one `#ifndef G` group. While `G` is defined, including
/// the file again does nothing.
pub fn include_guard(tokens: &[Token]) -> Option<Symbol> {
    let [hash, ifndef, guard, ..] = tokens else { return None };
    if !hash.starts_directive() || ifndef.text != sym::IFNDEF {
        return None;
    }
    let closed = matches!(tokens[end_of_group(tokens, 3)..], [_, last] if last.text == sym::ENDIF);
    closed.then_some(guard.text)
}
