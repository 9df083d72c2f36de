//! A `switch` and the labels in its body in, its cases out (C17 6.8.4.2). No two of them overlap.

use super::{Checked, Checker};
use crate::tree::{Label, LabelId, Scope, StmtKind, Switch};
use crate::types::{Kind, Type};
use lang_c::ast::{self, SwitchStatement};
use lang_c::span::Node;
use std::collections::BTreeMap;

pub(super) struct SwitchState {
    /// `None` if the controlling expression is in error.
    ty: Option<Type>,
    scope: Scope,
    region_depth: usize,
    /// By the least bits of each case: the greatest, and its label.
    cases: BTreeMap<u128, (u128, LabelId)>,
    default: Option<LabelId>,
}

impl<'a> Checker<'a> {
    pub(super) fn switch(&mut self, node: &'a SwitchStatement) -> Checked<StmtKind> {
        let value = self.value(&node.expression);
        let enumeration = value.as_ref().ok().and_then(|value| match &value.ty.kind {
            Kind::Enum(enumeration) => Some(enumeration.clone()),
            _ => None,
        });
        let value = value.and_then(|value| match value.ty.is_integer() {
            true => Ok(value.promote()),
            false => self.fail(value.span, format!("cannot switch on `{}`", value.ty)),
        });
        let switch = SwitchState {
            ty: value.as_ref().ok().map(|value| value.ty.clone()),
            scope: self.scope,
            region_depth: self.state().regions.len(),
            cases: BTreeMap::new(),
            default: None,
        };
        self.state().switches.push(switch);
        let body = self.statement(&node.statement);
        let SwitchState { cases, default, .. } = self.state().switches.pop().expect("pushed above");
        let value = value?;
        let mask = u128::MAX >> (128 - 8 * value.ty.size().unwrap_or(1));
        let has_case = |bits| cases.range(..=bits).next_back().is_some_and(|case| bits <= case.1.0);
        let members = enumeration.as_ref().and_then(|it| it.body.get());
        let is_exhaustive =
            members.is_some_and(|it| it.enumerators.iter().all(|it| has_case(it.1 as u128 & mask)));
        let cases = cases.into_iter().map(|(low, (high, label))| (low, high, label)).collect();
        Ok(StmtKind::Switch(Box::new(Switch { value, cases, default, is_exhaustive, body })))
    }

    pub(super) fn label(&mut self, node: &'a Node<ast::Label>) -> Checked<LabelId> {
        let bounds = match &node.node {
            ast::Label::Identifier(name) => return self.place_label(name),
            ast::Label::Default => None,
            ast::Label::Case(only) => Some([self.integer(only, "a `case`")?; 2]),
            ast::Label::CaseRange(range) => {
                let low = self.integer(&range.node.low, "a `case`")?;
                Some([low, self.integer(&range.node.high, "a `case`")?])
            }
        };
        let label = self.unit.labels.push(Label { scope: self.scope, is_case: true });
        let state = self.state();
        let Some(switch) = state.switches.last_mut() else {
            return self.fail(node.span, "the label is not in a `switch`");
        };
        if switch.region_depth != state.regions.len() {
            return self.fail(node.span, "the `switch` jumps into a statement expression");
        }
        let is_new = match bounds {
            Some([low, high]) => switch.add_case(low, high, label),
            None => switch.default.replace(label).is_none(),
        };
        let from = switch.scope;
        self.check_jump(from, label, node.span);
        if is_new { Ok(label) } else { self.fail(node.span, "duplicate label in a `switch`") }
    }
}

impl SwitchState {
    /// False if one of the values has a label already.
    fn add_case(&mut self, low: i128, high: i128, label: LabelId) -> bool {
        let Some(ty) = &self.ty else { return true };
        let mask = ty.scalar().mask();
        let sign = if ty.is_signed() { mask ^ (mask >> 1) } else { 0 };
        let (low, high) = (low as u128 & mask, high as u128 & mask);
        if low ^ sign > high ^ sign {
            true
        } else if low > high {
            self.add_range(low, mask, label) & self.add_range(0, high, label)
        } else {
            self.add_range(low, high, label)
        }
    }

    fn add_range(&mut self, low: u128, high: u128, label: LabelId) -> bool {
        let before = self.cases.range(..=high).next_back();
        before.is_none_or(|(_, &(end, _))| end < low)
            && self.cases.insert(low, (high, label)).is_none()
    }
}
