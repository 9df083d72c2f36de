//! The preprocessor's output: the tokens of a translation unit, and where each came from.

use super::token::{Interner, Token};
use crate::source::{Extent, Pos, SourceMap, displayable};
use crate::{Diagnostic, Severity};
use std::ops::Range;
use usher_ir::Name;

/// How many notes of a macro chain are shown.
const MAX_MACRO_NOTES: usize = 8;

/// A macro invocation in the program's text that no other encloses, and the tokens that it became.
pub struct Invocation {
    pub tokens: Range<usize>,
    pub extent: Extent,
}

/// What stands between tokens.
pub enum Event {
    /// `from` is in the `#include`, and `start` is the first position of the header.
    Enter { from: Pos, start: Pos },
    /// Back in the including file, at this position.
    Leave(Pos),
    /// A pragma that is meant for the compiler, with the words after `#pragma`.
    Pragma(Pos, Vec<Token>),
    /// A `#define` or `#undef` line that `-dD` keeps.
    Directive(Pos, Vec<u8>),
    /// A comment that `-C` keeps.
    Comment(Pos, Vec<u8>),
}

pub struct TokenStream {
    pub tokens: Vec<Token>,
    /// Each with the index of the token after it.
    pub events: Vec<(usize, Event)>,
    pub invocations: Vec<Invocation>,
    pub interner: Interner,
    pub map: SourceMap,
    /// The main source file: for a `.i` file, the one that it was made from.
    pub main_name: Name,
}

impl TokenStream {
    /// The token's place in the program's text: its own, or that of the invocation that made it.
    pub fn origin(&self, token: Token) -> Extent {
        token.expansion.map_or_else(|| self.spelled_at(token), |id| self.map.expansion(id).root)
    }

    pub fn spelled_at(&self, token: Token) -> Extent {
        Extent { start: token.pos, end: token.pos + self.interner.spelling(token).len() as Pos }
    }

    /// The outermost invocation that the token at `index` came through.
    pub fn invocation(&self, index: usize) -> Option<&Invocation> {
        let next = self.invocations.partition_point(|invocation| invocation.tokens.end <= index);
        self.invocations.get(next).filter(|invocation| invocation.tokens.contains(&index))
    }

    /// Where the tokens from `first` to `last` are written. Inside a macro that is the outermost
    /// invocation, unless they are all in its arguments and `keep` accepts that place.
    pub fn extent(
        &self,
        first: usize,
        last: usize,
        keep: impl Fn(&Invocation, Extent) -> bool,
    ) -> Extent {
        let own = |index| self.origin(self.tokens[index]);
        if let Some(invocation) = self.invocation(first).filter(|it| it.tokens.contains(&last)) {
            let inner = Extent { start: own(first).start, end: own(last).end };
            let written = inner.start < inner.end
                && (first..=last).all(|index| own(index).start > invocation.extent.start);
            return if written && keep(invocation, inner) { inner } else { invocation.extent };
        }
        let outer = |index| self.invocation(index).map_or_else(|| own(index), |it| it.extent);
        Extent { start: outer(first).start, end: outer(last).end }
    }

    /// A diagnostic at `extent`, with a note for each macro that `token` came through.
    pub fn diagnostic(
        &self,
        severity: Severity,
        extent: Extent,
        token: Token,
        message: impl Into<String>,
    ) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(severity, Some(self.map.place(extent)), message);
        let (mut spelled, mut next) = (self.spelled_at(token), token.expansion);
        let mut chain = Vec::new();
        while let Some(expansion) = next.map(|id| self.map.expansion(id)) {
            chain.push((spelled, expansion.name));
            (spelled, next) = (expansion.name, expansion.parent);
        }
        for &(spelled, name) in chain.iter().rev().take(MAX_MACRO_NOTES) {
            let name = displayable(self.map.text(name).unwrap_or_default());
            let message = format!("expanded from macro '{name}'");
            let place = Some(self.map.place(spelled));
            diagnostic.notes.push(Diagnostic::new(Severity::Note, place, message));
        }
        diagnostic
    }

    pub fn error(&self, token: Token, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(self.diagnostic(Severity::Error, self.origin(token), token, message))
    }
}
