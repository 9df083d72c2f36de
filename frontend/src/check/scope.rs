//! What names mean (C17 6.2.1). A lookup takes the same time however deep the scopes are.

use super::{Checker, Failure};
use crate::tree::{GlobalId, Local, LocalId, Span, last_byte};
use crate::types::Type;
use rustc_hash::FxHashMap;
use usher_ir::Name;

#[derive(Clone)]
pub(super) enum Binding {
    Local(LocalId),
    Global(GlobalId),
    Typedef(Type),
    /// An enumerator, or a `constexpr` scalar.
    Constant(u128, Type),
    Failed(Failure),
}

pub(super) struct Table<'a, T> {
    /// For each name, its meanings and the depths of their scopes, innermost last.
    meanings: FxHashMap<&'a str, Vec<(usize, T)>>,
    /// For each scope that is open inside the file's, the names that it has bound.
    open: Vec<Vec<&'a str>>,
}

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Table { meanings: FxHashMap::default(), open: Vec::new() }
    }
}

impl<'a, T> Table<'a, T> {
    pub fn find(&self, name: &str) -> Option<&T> {
        self.meanings.get(name)?.last().map(|(_, meaning)| meaning)
    }

    /// The meaning that the innermost scope itself gives the name.
    pub fn find_here(&self, name: &str) -> Option<&T> {
        let (depth, meaning) = self.meanings.get(name)?.last()?;
        (*depth == self.open.len()).then_some(meaning)
    }

    pub fn bind(&mut self, name: &'a str, meaning: T) {
        let depth = self.open.len();
        let meanings = self.meanings.entry(name).or_default();
        if meanings.pop_if(|(earlier, _)| *earlier == depth).is_none()
            && let Some(bound) = self.open.last_mut()
        {
            bound.push(name);
        }
        meanings.push((depth, meaning));
    }

    fn close(&mut self) -> Vec<(&'a str, T)> {
        let bound = self.open.pop().unwrap_or_default().into_iter();
        bound.filter_map(|name| Some((name, self.meanings.get_mut(name)?.pop()?.1))).collect()
    }
}

/// What a scope had bound when it was closed.
#[derive(Default)]
pub(super) struct Closed<'a> {
    names: Vec<(&'a str, Binding)>,
    tags: Vec<(&'a str, Type)>,
}

impl<'a> Checker<'a> {
    pub(super) fn at_file_scope(&self) -> bool {
        self.names.open.is_empty()
    }

    /// Runs `inside` in a new scope, which ends where `span` does.
    pub(super) fn scoped<T>(
        &mut self,
        span: Span,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (T, Closed<'a>) {
        let outer = self.scope;
        self.names.open.push(Vec::new());
        self.tags.open.push(Vec::new());
        let result = inside(self);
        while let Some(local) = self.scope.filter(|_| self.scope != outer) {
            self.unit.locals[local].end = last_byte(span);
            self.scope = self.unit.locals[local].outer;
        }
        (result, Closed { names: self.names.close(), tags: self.tags.close() })
    }

    /// Brings a definition's parameter list back into scope for its body.
    pub(super) fn reopen(&mut self, closed: Closed<'a>) {
        closed.names.into_iter().for_each(|(name, binding)| self.names.bind(name, binding));
        closed.tags.into_iter().for_each(|(name, ty)| self.tags.bind(name, ty));
    }

    /// A local that no name is bound to yet, and that no jump can cross.
    pub(super) fn new_local(&mut self, name: Option<Name>, ty: Type, span: Span) -> LocalId {
        self.unit.locals.push(Local {
            name,
            align: ty.align(),
            ty,
            span,
            is_register: false,
            outer: self.scope,
            end: span,
            cleanup: None,
            outlived: false,
            mentioned: false,
        })
    }
}
