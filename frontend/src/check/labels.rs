//! The named labels of one function (C17 6.8.6.1). A `goto` may come before its label, so jumps are
//! checked at the end of the body.

use super::{Checked, Checker, spelled};
use crate::tree::{Expr, Label, LabelId, Scope, Span};
use crate::types::Type;
use lang_c::ast::Identifier;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Labels<'a> {
    named: FxHashMap<&'a str, LabelId>,
    /// For each label that has been placed, the innermost statement expression around it.
    regions: FxHashMap<LabelId, Option<usize>>,
    references: Vec<Reference<'a>>,
    addressed: Vec<LabelId>,
}

struct Reference<'a> {
    name: &'a Node<Identifier>,
    label: LabelId,
    /// For a `goto`, its scope and the statement expressions around it.
    from: Option<(Scope, Vec<usize>)>,
}

impl<'a> Checker<'a> {
    fn label_named(&mut self, name: &'a str) -> LabelId {
        let next = self.unit.labels.next_idx();
        let label = *self.state().labels.named.entry(name).or_insert(next);
        if label == next {
            self.unit.labels.push(Label { scope: None, is_case: false });
        }
        label
    }

    pub(super) fn place_label(&mut self, name: &'a Node<Identifier>) -> Checked<LabelId> {
        let label = self.label_named(&name.node.name);
        self.unit.labels[label].scope = self.scope;
        let state = self.state();
        if state.labels.regions.insert(label, state.regions.last().copied()).is_some() {
            return self.fail(name.span, format!("duplicate label `{}`", spelled(&name.node.name)));
        }
        Ok(label)
    }

    pub(super) fn goto_label(&mut self, name: &'a Node<Identifier>) -> LabelId {
        let (label, scope) = (self.label_named(&name.node.name), self.scope);
        let state = self.state();
        state.labels.references.push(Reference {
            name,
            label,
            from: Some((scope, state.regions.clone())),
        });
        label
    }

    pub(super) fn label_address(&mut self, name: &'a Node<Identifier>) -> Checked<Expr> {
        if self.function.is_none() {
            return self.fail(name.span, "a label is named outside any function");
        }
        let label = self.label_named(&name.node.name);
        let state = self.state();
        state.labels.references.push(Reference { name, label, from: None });
        let addressed = &mut state.labels.addressed;
        let index = addressed.iter().position(|&other| other == label).unwrap_or_else(|| {
            addressed.push(label);
            addressed.len() - 1
        });
        Ok(Expr::constant(index as u128 + 1, Type::VOID.pointer(), name.span))
    }

    /// Checks every reference, and gives the labels whose addresses are taken.
    pub(super) fn finish_labels(&mut self, labels: Labels) -> Vec<LabelId> {
        for Reference { name, label, from } in &labels.references {
            match (labels.regions.get(label), from) {
                (None, _) => {
                    let message = format!("label `{}` is not defined", spelled(&name.node.name));
                    self.error(name.span, message);
                }
                (Some(Some(region)), Some((_, around))) if !around.contains(region) => {
                    self.error(name.span, "the jump enters a statement expression");
                }
                (_, Some((scope, _))) => self.check_jump(*scope, *label, name.span),
                (_, None) => {}
            }
        }
        labels.addressed
    }

    /// C17 6.8.4.2p2, 6.8.6.1p1.
    pub(super) fn check_jump(&mut self, from: Scope, to: LabelId, span: Span) {
        let (_, entered) = self.unit.crossing(from, self.unit.labels[to].scope);
        if entered.into_iter().any(|local| self.unit.locals[local].ty.is_variably_modified()) {
            self.error(span, "the jump enters the scope of a name with a variably modified type");
        }
    }
}
