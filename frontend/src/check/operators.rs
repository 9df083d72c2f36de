//! The unary, binary, conditional and assignment operators (C17 6.5.3 to 6.5.16).

use super::build::{Relation, Shared};
use super::precision::Precision;
use super::{Checked, Checker, is_name};
use crate::parse::marker;
use crate::tree::{Expr, ExprKind, Span};
use crate::types::Type;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, ConditionalExpression,
    UnaryOperator as Unary, UnaryOperatorExpression,
};
use usher_ir::{BinaryOp, UnaryOp};

/// An operator that also has a compound assignment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Bitwise(BinaryOp),
}

enum Operator {
    Subscript,
    Plain(Arithmetic),
    Compound(Arithmetic),
    Compare(Relation),
    Logical { is_and: bool },
    Assign,
}

impl From<&Binary> for Operator {
    fn from(operator: &Binary) -> Operator {
        use Arithmetic::*;
        use Operator::{Compare, Compound, Plain};
        match operator {
            Binary::Index => Operator::Subscript,
            Binary::Assign => Operator::Assign,
            Binary::LogicalAnd => Operator::Logical { is_and: true },
            Binary::LogicalOr => Operator::Logical { is_and: false },
            Binary::Less => Compare(Relation::Less),
            Binary::Greater => Compare(Relation::Greater),
            Binary::LessOrEqual => Compare(Relation::LessOrEqual),
            Binary::GreaterOrEqual => Compare(Relation::GreaterOrEqual),
            Binary::Equals => Compare(Relation::Equal),
            Binary::NotEquals => Compare(Relation::NotEqual),
            Binary::Multiply => Plain(Multiply),
            Binary::Divide => Plain(Divide),
            Binary::Modulo => Plain(Remainder),
            Binary::Plus => Plain(Add),
            Binary::Minus => Plain(Subtract),
            Binary::ShiftLeft => Plain(ShiftLeft),
            Binary::ShiftRight => Plain(ShiftRight),
            Binary::BitwiseAnd => Plain(Bitwise(BinaryOp::And)),
            Binary::BitwiseXor => Plain(Bitwise(BinaryOp::Xor)),
            Binary::BitwiseOr => Plain(Bitwise(BinaryOp::Or)),
            Binary::AssignMultiply => Compound(Multiply),
            Binary::AssignDivide => Compound(Divide),
            Binary::AssignModulo => Compound(Remainder),
            Binary::AssignPlus => Compound(Add),
            Binary::AssignMinus => Compound(Subtract),
            Binary::AssignShiftLeft => Compound(ShiftLeft),
            Binary::AssignShiftRight => Compound(ShiftRight),
            Binary::AssignBitwiseAnd => Compound(Bitwise(BinaryOp::And)),
            Binary::AssignBitwiseXor => Compound(Bitwise(BinaryOp::Xor)),
            Binary::AssignBitwiseOr => Compound(Bitwise(BinaryOp::Or)),
        }
    }
}

impl Arithmetic {
    /// The instruction for operands of an arithmetic type, if they allow the operator.
    fn instruction(self, ty: &Type) -> Option<BinaryOp> {
        use BinaryOp::*;
        let (float, signed, unsigned) = match self {
            Arithmetic::Add => (Some(FAdd), Add, Add),
            Arithmetic::Subtract => (Some(FSub), Sub, Sub),
            Arithmetic::Multiply => (Some(FMul), Mul, Mul),
            Arithmetic::Divide => (Some(FDiv), SDiv, UDiv),
            Arithmetic::Remainder => (None, SRem, URem),
            Arithmetic::ShiftLeft => (None, Shl, Shl),
            Arithmetic::ShiftRight => (None, AShr, LShr),
            Arithmetic::Bitwise(op) => (None, op, op),
        };
        if ty.is_float() { float } else { Some(if ty.is_signed() { signed } else { unsigned }) }
    }
}

/// Applies the usual arithmetic conversions.
pub(super) fn balance(left: Expr, right: Expr) -> (Expr, Expr) {
    let common = Precision::common(&left, &right);
    (common.fit(left), common.fit(right))
}

/// Applies an operation whose result has the promoted type of `value`.
fn promoting(value: Expr, operation: impl FnOnce(Expr) -> Expr) -> Expr {
    Precision::of(&value).fit(operation(value.promote()))
}

impl<'a> Checker<'a> {
    pub(super) fn unary(&mut self, node: &'a UnaryOperatorExpression, span: Span) -> Checked<Expr> {
        let operand = self.expression(&node.operand)?;
        let operator = &node.operator.node;
        let step = match operator {
            Unary::Address => return self.address_of(operand, span),
            Unary::PreIncrement | Unary::PostIncrement => Arithmetic::Add,
            Unary::PreDecrement | Unary::PostDecrement => Arithmetic::Subtract,
            _ => return self.rvalue(operand).and_then(|value| self.unary_value(operator, value)),
        };
        let gives_old = matches!(operator, Unary::PostIncrement | Unary::PostDecrement);
        self.update(step, operand, Expr::int(1u8, span), gives_old, span)
    }

    fn unary_value(&mut self, operator: &Unary, value: Expr) -> Checked<Expr> {
        let ty = &value.ty;
        match operator {
            Unary::Indirection => self.dereference(value),
            Unary::Plus if ty.is_arithmetic() => Ok(value.promote()),
            Unary::Minus if ty.is_float() => Ok(value.unary(UnaryOp::FNeg)),
            Unary::Minus if ty.is_integer() => Ok(promoting(value, |v| v.unary(UnaryOp::Neg))),
            Unary::Complement if ty.is_integer() => Ok(promoting(value, |v| v.unary(UnaryOp::Not))),
            Unary::Negate if ty.is_scalar() => Ok(value.compare_with(Relation::Equal, 0)),
            _ => self.fail(value.span, format!("invalid operand of type `{ty}`")),
        }
    }

    pub(super) fn dereference(&mut self, pointer: Expr) -> Checked<Expr> {
        match pointer.ty.pointee().cloned() {
            Some(pointee) => Ok(pointer.deref_as(pointee)),
            None => self.fail(pointer.span, format!("`{}` is not a pointer", pointer.ty)),
        }
    }

    pub(super) fn address_of(&mut self, place: Expr, span: Span) -> Checked<Expr> {
        let what = match place.kind {
            _ if !place.is_lvalue() => "a value that is not an lvalue",
            ExprKind::Member { bits: Some(_), .. } => "a bit-field",
            ExprKind::Local(id) if self.unit.locals[id].is_register => "a `register` variable",
            _ => {
                let ty = place.ty.clone();
                return Ok(place.address_as(ty));
            }
        };
        self.fail(span, format!("cannot take the address of {what}"))
    }

    pub(super) fn binary(
        &mut self,
        node: &'a BinaryOperatorExpression,
        span: Span,
    ) -> Checked<Expr> {
        let operator = Operator::from(&node.operator.node);
        let left = match operator {
            Operator::Assign | Operator::Compound(_) => self.expression(&node.lhs),
            _ => self.value(&node.lhs),
        };
        let right = self.value(&node.rhs);
        let (left, right) = (left?, right?);
        match operator {
            Operator::Subscript => self.subscript(left, right, span),
            Operator::Plain(operator) => self.arithmetic(operator, left, right, span),
            Operator::Compound(operator) => self.update(operator, left, right, false, span),
            Operator::Compare(relation) => self.comparison(relation, left, right, span),
            Operator::Logical { is_and } => {
                let (left, right) = (self.require_scalar(left)?, self.require_scalar(right)?);
                Ok(left.truth().logical(is_and, right.truth()))
            }
            Operator::Assign => {
                self.require_modifiable(&left)?;
                let value = self.assignable(right, &left.ty, "the assignment")?;
                Ok(left.assign(value))
            }
        }
    }

    pub(super) fn subscript(&mut self, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        if !left.ty.is_pointer() && !right.ty.is_pointer() {
            return self.fail(left.span, format!("`{}` is not an array or a pointer", left.ty));
        }
        let element = self.arithmetic(Arithmetic::Add, left, right, span)?;
        self.dereference(element.at(span))
    }

    fn invalid_operands(&mut self, left: &Expr, right: &Expr, span: Span) -> Checked<Expr> {
        self.fail(span, format!("invalid operands of types `{}` and `{}`", left.ty, right.ty))
    }

    fn arithmetic(&mut self, op: Arithmetic, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        let (a, b) = (&left.ty, &right.ty);
        let result = match op {
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight if a.is_integer() && b.is_integer() => {
                promoting(left, |left| {
                    let instruction = op.instruction(&left.ty).expect("integers can be shifted");
                    left.binary(instruction, right.promote())
                })
            }
            _ if a.is_arithmetic() && b.is_arithmetic() => {
                let common = Precision::common(&left, &right);
                let (left, right) = (common.fit(left), common.fit(right));
                match op.instruction(&common.ty) {
                    Some(instruction) => common.fit(left.binary(instruction, right)),
                    None => return self.invalid_operands(&left, &right, span),
                }
            }
            Arithmetic::Add if a.is_pointer() && b.is_integer() => self.advance(left, right)?,
            Arithmetic::Add if a.is_integer() && b.is_pointer() => self.advance(right, left)?,
            Arithmetic::Subtract if a.is_pointer() && b.is_integer() => {
                self.advance(left, right.convert(&Type::LONG).unary(UnaryOp::Neg))?
            }
            Arithmetic::Subtract
                if a.pointee().zip(b.pointee()).is_some_and(|(a, b)| a.is_like(b)) =>
            {
                let stride = self.stride(&left)?.convert(&Type::LONG);
                let bytes =
                    left.convert(&Type::LONG).binary(BinaryOp::Sub, right.convert(&Type::LONG));
                // The division is exact, so a shift can do it.
                match stride.as_constant().filter(|stride| stride.is_power_of_two()) {
                    Some(1) => bytes,
                    Some(stride) => {
                        bytes.at(span).binary_with(BinaryOp::AShr, stride.ilog2().into())
                    }
                    None => bytes.at(span).binary(BinaryOp::SDiv, stride),
                }
            }
            _ => return self.invalid_operands(&left, &right, span),
        };
        Ok(result.at(span))
    }

    /// The size of what a pointer points to.
    fn stride(&mut self, pointer: &Expr) -> Checked<Expr> {
        let pointee = pointer.ty.pointee().expect("the operand is a pointer");
        self.require_measurable(pointee, pointer.span)?;
        Ok(Self::size_expression(pointee, pointer.span))
    }

    fn advance(&mut self, pointer: Expr, index: Expr) -> Checked<Expr> {
        let (stride, index) = (self.stride(&pointer)?, index.convert(&Type::LONG));
        Ok(match stride.as_constant() {
            Some(stride) => pointer.step(index, stride as u64),
            None => {
                let ty = pointer.ty.clone();
                let bytes = index.binary(BinaryOp::Mul, stride.convert(&Type::LONG));
                pointer.wrap(ExprKind::Convert, ty).step(bytes, 1)
            }
        })
    }

    fn comparison(&mut self, how: Relation, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        let (a, b) = (&left.ty, &right.ty);
        if a.is_arithmetic() && b.is_arithmetic() {
            let (left, right) = balance(left, right);
            return Ok(left.compare(how, right));
        }
        if !(a.is_scalar() && b.is_scalar()) || a.is_float() || b.is_float() {
            return self.invalid_operands(&left, &right, span);
        }
        let ty = self.common_pointer(&left, &right, "the comparison", span);
        Ok(left.convert(&ty).compare(how, right.convert(&ty)))
    }

    /// The type for two operands of which one is a pointer and the other a pointer or an integer
    /// (C17 6.5.15p6).
    fn common_pointer(&mut self, left: &Expr, right: &Expr, context: &str, span: Span) -> Type {
        let message = || format!("{context} mixes `{}` and `{}`", left.ty, right.ty);
        match (left.ty.pointee(), right.ty.pointee()) {
            (Some(_), _) if right.is_null_pointer_constant() => left.ty.clone(),
            (_, Some(_)) if left.is_null_pointer_constant() => right.ty.clone(),
            (Some(a), Some(b)) => {
                let qualifiers = a.innermost().qualifiers.with(b.innermost().qualifiers);
                if !a.is_like(b) && !a.is_void() && !b.is_void() {
                    self.warn(span, "compare-distinct-pointer-types", message());
                }
                if a.is_like(b) { a.composite(b) } else { Type::VOID }
                    .qualified(qualifiers)
                    .pointer()
            }
            (pointee, _) => {
                self.warn(span, "pointer-integer-compare", message());
                if pointee.is_some() { left.ty.clone() } else { right.ty.clone() }
            }
        }
    }

    fn share_promoted(&mut self, shared: &mut Shared, value: Expr) -> Expr {
        match value.ty.is_integer() {
            true => promoting(value, |value| self.share(shared, value)),
            false => self.share(shared, value),
        }
    }

    /// `place op= operand`, which evaluates `place` once.
    fn update(
        &mut self,
        op: Arithmetic,
        place: Expr,
        operand: Expr,
        gives_old: bool,
        span: Span,
    ) -> Checked<Expr> {
        self.require_modifiable(&place)?;
        let mut shared = Shared::default();
        let operand = self.share_promoted(&mut shared, operand);
        let (old, ty) = (self.new_temp(), place.ty.unqualified());
        let mut current = Expr::new(ExprKind::Temp(old), ty.clone(), place.span);
        if ty.is_integer() {
            current = Precision::of(&place).fit(current);
        }
        let new = self.arithmetic(op, current, operand, span)?;
        let new = Box::new(self.assignable(new, &ty, "the assignment")?);
        let update = place.wrap(|place| ExprKind::Update { place, old, new, gives_old }, ty);
        Ok(shared.before(update.at(span)))
    }

    pub(super) fn conditional(&mut self, node: &'a ConditionalExpression) -> Checked<Expr> {
        let mut shared = Shared::default();
        let mut condition =
            self.value(&node.condition).and_then(|value| self.require_scalar(value));
        let then = if is_name(&node.then_expression, marker::OMITTED) {
            condition = condition.map(|value| self.share_promoted(&mut shared, value));
            condition.clone()
        } else {
            self.value(&node.then_expression)
        };
        let otherwise = self.value(&node.else_expression);
        let (condition, then, otherwise) = (condition?, then?, otherwise?);
        let (a, b) = (&then.ty, &otherwise.ty);
        let span = Span::span(node.then_expression.span.start, otherwise.span.end);
        if a.is_arithmetic() && b.is_arithmetic() {
            let common = Precision::common(&then, &otherwise);
            let chosen = condition.truth().choose(common.fit(then), common.fit(otherwise));
            return Ok(shared.before(common.fit(chosen)));
        }
        let ty = if a.is_void() || b.is_void() {
            Type::VOID
        } else if a.as_record().is_some() && a.is_like(b) {
            a.clone()
        } else if a.is_scalar() && b.is_scalar() && !a.is_float() && !b.is_float() {
            self.common_pointer(&then, &otherwise, "the conditional", span)
        } else {
            return self.invalid_operands(&then, &otherwise, span);
        };
        Ok(shared.before(condition.truth().choose(then.convert(&ty), otherwise.convert(&ty))))
    }
}
