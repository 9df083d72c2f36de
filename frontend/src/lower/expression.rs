//! Expressions in, values out.

use super::function::Emitter;
use crate::tree::{Expr, ExprKind, Span};
use crate::types::Type;
use usher_ir::{Access, BinaryOp, CastOp, Op, Type as Scalar, Use, Value};

impl Emitter<'_, '_> {
    /// The value of an expression that is not `void`.
    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        self.evaluate(expr).expect("the checker allows no `void` here")
    }

    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        let (span, scalar) = (expr.span, expr.ty.scalar());
        Some(match &expr.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Deref(_)
            | ExprKind::Member { .. }
            | ExprKind::Compound(..) => unreachable!("a place is read by a `Load`"),
            ExprKind::Const(bits) => self.function.constant(scalar, *bits),
            ExprKind::Temp(temp) => self.temps[temp],
            ExprKind::Narrow(_, value) => self.value(value),
            ExprKind::Address(place) => self.address(place),
            ExprKind::Load(place) => {
                let place = self.place(place);
                self.load(place)
            }
            ExprKind::Convert(operand) => {
                let value = self.evaluate(operand).filter(|_| !expr.ty.is_void())?;
                let converted = self.convert(value, &operand.ty, &expr.ty, span);
                let was_loaded = matches!(operand.kind, ExprKind::Load(_));
                let is_widened = operand.ty.is_bool() && expr.ty.as_int().is_some();
                if was_loaded && is_widened && self.shared.options.sanitize {
                    // Even an undefined `_Bool` is 0 or 1, so the bits above are defined.
                    let one = self.function.constant(scalar, 1);
                    return Some(self.at(span).binary(BinaryOp::And, converted, one));
                }
                converted
            }
            ExprKind::Reinterpret(operand) => {
                let value = self.value(operand);
                self.at(span).cast(CastOp::Bitcast, value, scalar)
            }
            ExprKind::Unary(op, operand) => {
                let value = self.value(operand);
                self.at(span).unary(*op, value)
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.value(left), self.value(right));
                if matches!(op, BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::SRem | BinaryOp::URem) {
                    self.check(b, Use::Divisor, right.span);
                }
                self.at(span).binary(*op, a, b)
            }
            ExprKind::Compare(..) | ExprKind::Logical { .. } => {
                let truth = self.truth(expr);
                self.at(span).resize(truth, scalar, false)
            }
            ExprKind::Index { pointer, index, stride, length } => {
                let (base, index) = (self.value(pointer), self.value(index));
                self.at(span)
                    .push(Op::Index { base, index, stride: *stride, length: *length }, Scalar::PTR)
            }
            ExprKind::Conditional(operands) => return self.conditional(operands, &expr.ty, span),
            ExprKind::Select(operands) => {
                let [condition, then, otherwise] =
                    operands.each_ref().map(|operand| self.value(operand));
                self.at(span).select(condition, then, otherwise)
            }
            ExprKind::Assign(place, value) => {
                let (value, place) = (self.value(value), self.place(place));
                self.store(place, value)
            }
            ExprKind::Update { place, old, new, gives_old } => {
                let place = self.place(place);
                let (before, after) = self.update(place, *old, new);
                if *gives_old { before } else { after }
            }
            ExprKind::Let(temp, value, body) => {
                let value = self.evaluate(value);
                self.temps.extend(value.map(|value| (*temp, value)));
                return self.evaluate(body);
            }
            ExprKind::Sequence(all) => return all.iter().fold(None, |_, next| self.evaluate(next)),
            ExprKind::Call(callee, args) => return self.call(callee, args, &expr.ty, span),
            ExprKind::Intrinsic(which, args) => {
                return self.intrinsic(*which, args, &expr.ty, span);
            }
            ExprKind::Statements(parts) => {
                return self.block_then(&parts.0, |this| {
                    let value = this.evaluate(parts.1.as_ref()?)?;
                    let outlives_block = expr.ty.is_scalar();
                    Some(if outlives_block {
                        value
                    } else {
                        this.snapshot(value, &expr.ty, Access::PLAIN, span)
                    })
                });
            }
        })
    }

    pub(super) fn convert(&mut self, value: Value, from: &Type, to: &Type, span: Span) -> Value {
        from.cast_to(to).map_or(value, |op| self.at(span).cast(op, value, to.scalar()))
    }

    fn conditional(&mut self, operands: &[Expr; 3], ty: &Type, span: Span) -> Option<Value> {
        let [condition, then, otherwise] = operands;
        let [yes, no, join] = [(); 3].map(|()| self.new_block());
        let temporary = ty.is_aggregate().then(|| self.temporary(ty, span));
        self.branch(condition, yes, no);
        let mut inputs = Vec::new();
        for (block, arm) in [(yes, then), (no, otherwise)] {
            self.block = block;
            let value = self.evaluate(arm);
            if let Some((to, from)) = temporary.zip(value) {
                self.copy(to, from, ty.size().unwrap_or(0), Access::PLAIN, arm.span);
            }
            inputs.extend(value.map(|value| (self.block, value)));
            self.flow_into(join, arm.span);
        }
        if ty.is_scalar() {
            Some(self.at(span).push(Op::Phi(inputs), ty.scalar()))
        } else {
            temporary
        }
    }
}
