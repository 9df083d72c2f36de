//! Conditions in, branches or truth values out. Each operand that decides a branch is a use.

use super::function::Emitter;
use crate::tree::{Expr, ExprKind, Intrinsic};
use usher_ir::{Block, Condition, Op, Terminator, Type as Scalar, Use, Value};

impl Emitter<'_, '_> {
    /// A condition as an `I8` that is 0 or 1. The last operand of `&&` or `||` decides no branch
    /// here, so it is not a use until the result is.
    pub(super) fn truth(&mut self, condition: &Expr) -> Value {
        let span = condition.span;
        match &condition.kind {
            ExprKind::Compare(how, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.at(span).compare(*how, left, right)
            }
            ExprKind::Logical { is_and, left, right } => {
                let [rest, decided, join] = [(); 3].map(|()| self.new_block());
                let (yes, no) = if *is_and { (rest, decided) } else { (decided, rest) };
                self.branch(left, yes, no);
                self.block = decided;
                self.continue_in(rest, Terminator::Jump(join), span);
                let (last, early) =
                    (self.truth(right), self.function.constant(Scalar::BOOL, (!is_and).into()));
                let inputs = vec![(decided, early), (self.block, last)];
                self.flow_into(join, span);
                self.at(span).push(Op::Phi(inputs), Scalar::BOOL)
            }
            _ => {
                let value = self.value(condition);
                match self.function.as_constant(value) {
                    Some(bits) => self.function.constant(Scalar::BOOL, bits),
                    None => self.at(span).resize(value, Scalar::BOOL, false),
                }
            }
        }
    }

    /// Ends the current block by going to `yes` if the condition, which is 0 or 1, holds, and else
    /// to `no`. The caller then says where to go on.
    pub(super) fn branch(&mut self, condition: &Expr, yes: Block, no: Block) {
        self.branch_expecting(condition, yes, no, None);
    }

    fn branch_expecting(
        &mut self,
        condition: &Expr,
        yes: Block,
        no: Block,
        expected: Option<bool>,
    ) {
        let span = condition.span;
        if let Some((inner, holds, hint)) = nested_condition(condition) {
            let expected = hint.or(expected.map(|likely| likely == holds));
            let (yes, no) = if holds { (yes, no) } else { (no, yes) };
            return self.branch_expecting(inner, yes, no, expected);
        }
        if let Some(likely) = expected {
            // The unlikely successor may also be reached in other ways, so only the edge is cold.
            let (edge, unlikely) = (self.new_block(), if likely { no } else { yes });
            self.function.blocks[edge].cold = true;
            let (yes, no) = if likely { (yes, edge) } else { (edge, no) };
            self.branch(condition, yes, no);
            self.block = edge;
            return self.flow_into(unlikely, span);
        }
        match &condition.kind {
            ExprKind::Const(bits) => self.flow_into(if *bits != 0 { yes } else { no }, span),
            ExprKind::Logical { is_and, left, right } => {
                let rest = self.new_block();
                let (left_yes, left_no) = if *is_and { (rest, no) } else { (yes, rest) };
                self.branch(left, left_yes, left_no);
                self.block = rest;
                self.branch(right, yes, no);
            }
            _ => {
                let value = match condition.kind {
                    ExprKind::Compare(..) => self.truth(condition),
                    _ => self.nonzero(condition),
                };
                self.check(value, Use::Branch, span);
                self.continue_in(
                    yes,
                    Terminator::Branch { condition: value, then: yes, otherwise: no },
                    span,
                );
            }
        }
    }

    fn nonzero(&mut self, integer: &Expr) -> Value {
        let (value, zero) = (self.value(integer), self.function.constant(integer.ty.scalar(), 0));
        self.at(integer.span).compare(Condition::Ne, value, zero)
    }
}

/// Looks through `!`, `!= 0`, widening and `__builtin_expect`. Gives the operand, whether the
/// whole is true when that is, and what is expected of it.
fn nested_condition(condition: &Expr) -> Option<(&Expr, bool, Option<bool>)> {
    let is_condition = |expr: &Expr| {
        matches!(
            expr.kind,
            ExprKind::Compare(..)
                | ExprKind::Logical { .. }
                | ExprKind::Intrinsic(Intrinsic::Expect(_), _)
        )
    };
    match &condition.kind {
        ExprKind::Compare(how @ (Condition::Eq | Condition::Ne), inner, zero)
            if zero.as_constant() == Some(0) && is_condition(inner) =>
        {
            Some((inner, *how == Condition::Ne, None))
        }
        ExprKind::Convert(inner)
            if is_condition(inner) && inner.ty.scalar() <= condition.ty.scalar() =>
        {
            Some((inner, true, None))
        }
        ExprKind::Intrinsic(Intrinsic::Expect(likely), args) => {
            Some((&args[0], true, Some(*likely)))
        }
        _ => None,
    }
}
