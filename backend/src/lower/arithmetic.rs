//! Unary and binary operations and comparisons. What the machine lacks is a call: to an x87 stub
//! for `F80`, and to libgcc for `F128` and for dividing an `I128`.

use super::{Lowering, machine_type};
use crate::stubs::X87;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use usher_ir::{BinaryOp, Condition, Type, UnaryOp, Value};

impl Lowering<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Value) -> clif::Value {
        let ty = self.function.ty(operand);
        let operand = self.value(operand);
        match (op, ty) {
            (UnaryOp::Copy | UnaryOp::Freeze, _) | (UnaryOp::ByteSwap, Type::I8) => operand,
            (UnaryOp::FNeg | UnaryOp::FAbs, Type::F80 | Type::F128) => {
                let bits = self.reinterpret(operand, types::I128);
                let sign = self.constant(Type::I128, 1 << (ty.bits() - 1));
                let result = match op {
                    UnaryOp::FNeg => self.ins().bxor(bits, sign),
                    _ => self.ins().band_not(bits, sign),
                };
                self.reinterpret(result, machine_type(ty))
            }
            (UnaryOp::FSqrt, Type::F80) => self.call_x87(X87::SquareRoot, &[operand], Type::I128),
            (UnaryOp::FSqrt, Type::F128) => self.call_library("sqrtf128", &[(ty, operand)], ty),
            (UnaryOp::Neg, _) => self.ins().ineg(operand),
            (UnaryOp::Not, _) => self.ins().bnot(operand),
            (UnaryOp::LeadingZeros, _) => self.ins().clz(operand),
            (UnaryOp::TrailingZeros, _) => self.ins().ctz(operand),
            (UnaryOp::PopCount, _) => self.ins().popcnt(operand),
            (UnaryOp::ByteSwap, _) => self.ins().bswap(operand),
            (UnaryOp::FNeg, _) => self.ins().fneg(operand),
            (UnaryOp::FAbs, _) => self.ins().fabs(operand),
            (UnaryOp::FSqrt, _) => self.ins().sqrt(operand),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> clif::Value {
        let (ty, right_type) = (self.function.ty(left), self.function.ty(right));
        let (left, mut right) = (self.value(left), self.value(right));
        if let Some(name) = libgcc_arithmetic(op, ty) {
            return self.call_library(name, &[(ty, left), (ty, right)], ty);
        }
        if ty == Type::F80 {
            return self.call_x87(x87_arithmetic(op), &[left, right], Type::I128);
        }
        if matches!(op, BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr) && right_type == Type::I128
        {
            right = self.ins().ireduce(types::I64, right);
        }
        let ins = self.ins();
        match op {
            BinaryOp::Add => ins.iadd(left, right),
            BinaryOp::Sub => ins.isub(left, right),
            BinaryOp::Mul => ins.imul(left, right),
            BinaryOp::SDiv => ins.sdiv(left, right),
            BinaryOp::UDiv => ins.udiv(left, right),
            BinaryOp::SRem => ins.srem(left, right),
            BinaryOp::URem => ins.urem(left, right),
            BinaryOp::And => ins.band(left, right),
            BinaryOp::Or => ins.bor(left, right),
            BinaryOp::Xor => ins.bxor(left, right),
            BinaryOp::Shl => ins.ishl(left, right),
            BinaryOp::LShr => ins.ushr(left, right),
            BinaryOp::AShr => ins.sshr(left, right),
            BinaryOp::FAdd => ins.fadd(left, right),
            BinaryOp::FSub => ins.fsub(left, right),
            BinaryOp::FMul => ins.fmul(left, right),
            BinaryOp::FDiv => ins.fdiv(left, right),
        }
    }

    pub(super) fn compare(
        &mut self,
        condition: Condition,
        left: Value,
        right: Value,
    ) -> clif::Value {
        let ty = self.function.ty(left);
        let (left, right) = (self.value(left), self.value(right));
        match ty {
            Type::F80 => self.compare_x87(condition, left, right),
            Type::F128 => {
                let (name, relation) = libgcc_comparison(condition);
                let order = self.call_library(name, &[(ty, left), (ty, right)], Type::I32);
                self.ins().icmp_imm_s(relation, order, 0)
            }
            Type::F32 | Type::F64 => self.ins().fcmp(float_condition(condition), left, right),
            _ => self.ins().icmp(integer_condition(condition), left, right),
        }
    }

    fn compare_x87(
        &mut self,
        condition: Condition,
        left: clif::Value,
        right: clif::Value,
    ) -> clif::Value {
        let (test, operands) = match condition {
            Condition::FGt => (X87::Greater, [left, right]),
            Condition::FLt => (X87::Greater, [right, left]),
            Condition::FGe => (X87::GreaterOrEqual, [left, right]),
            Condition::FLe => (X87::GreaterOrEqual, [right, left]),
            _ => (X87::Equal, [left, right]),
        };
        let holds = self.call_x87(test, &operands, Type::BOOL);
        if condition == Condition::FNe { self.ins().bxor_imm_u(holds, 1) } else { holds }
    }
}

fn libgcc_arithmetic(op: BinaryOp, ty: Type) -> Option<&'static str> {
    Some(match (op, ty) {
        (BinaryOp::SDiv, Type::I128) => "__divti3",
        (BinaryOp::UDiv, Type::I128) => "__udivti3",
        (BinaryOp::SRem, Type::I128) => "__modti3",
        (BinaryOp::URem, Type::I128) => "__umodti3",
        (BinaryOp::FAdd, Type::F128) => "__addtf3",
        (BinaryOp::FSub, Type::F128) => "__subtf3",
        (BinaryOp::FMul, Type::F128) => "__multf3",
        (BinaryOp::FDiv, Type::F128) => "__divtf3",
        _ => return None,
    })
}

fn x87_arithmetic(op: BinaryOp) -> X87 {
    match op {
        BinaryOp::FAdd => X87::Add,
        BinaryOp::FSub => X87::Subtract,
        BinaryOp::FMul => X87::Multiply,
        BinaryOp::FDiv => X87::Divide,
        _ => unreachable!("{op:?} takes integers"),
    }
}

/// The function to call, and how its result compares with zero when the condition holds.
fn libgcc_comparison(condition: Condition) -> (&'static str, IntCC) {
    match condition {
        Condition::FEq => ("__eqtf2", IntCC::Equal),
        Condition::FNe => ("__netf2", IntCC::NotEqual),
        Condition::FLt => ("__lttf2", IntCC::SignedLessThan),
        Condition::FLe => ("__letf2", IntCC::SignedLessThanOrEqual),
        Condition::FGt => ("__gttf2", IntCC::SignedGreaterThan),
        Condition::FGe => ("__getf2", IntCC::SignedGreaterThanOrEqual),
        _ => unreachable!("{condition:?} compares integers"),
    }
}

fn float_condition(condition: Condition) -> FloatCC {
    match condition {
        Condition::FEq => FloatCC::Equal,
        Condition::FNe => FloatCC::NotEqual,
        Condition::FLt => FloatCC::LessThan,
        Condition::FLe => FloatCC::LessThanOrEqual,
        Condition::FGt => FloatCC::GreaterThan,
        Condition::FGe => FloatCC::GreaterThanOrEqual,
        _ => unreachable!("{condition:?} compares integers"),
    }
}

fn integer_condition(condition: Condition) -> IntCC {
    match condition {
        Condition::Eq => IntCC::Equal,
        Condition::Ne => IntCC::NotEqual,
        Condition::SLt => IntCC::SignedLessThan,
        Condition::SLe => IntCC::SignedLessThanOrEqual,
        Condition::SGt => IntCC::SignedGreaterThan,
        Condition::SGe => IntCC::SignedGreaterThanOrEqual,
        Condition::ULt => IntCC::UnsignedLessThan,
        Condition::ULe => IntCC::UnsignedLessThanOrEqual,
        Condition::UGt => IntCC::UnsignedGreaterThan,
        Condition::UGe => IntCC::UnsignedGreaterThanOrEqual,
        _ => unreachable!("{condition:?} compares floats"),
    }
}
