//! Appends instructions to the end of a block. It folds nothing.

use crate::{
    Access, BinaryOp, Block, Call, CastOp, Condition, Function, Loc, Op, Signature, Terminator,
    Type, UnaryOp, Use, Value,
};
use std::cmp::Ordering;
use std::sync::Arc;

pub struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: Block,
    /// Given to each new instruction.
    pub loc: Loc,
}

impl<'a> Builder<'a> {
    pub fn new(function: &'a mut Function, block: Block, loc: Loc) -> Builder<'a> {
        Builder { function, block, loc }
    }

    pub fn push(&mut self, op: Op, ty: Type) -> Value {
        let value = self.function.add_inst(op, ty, self.loc);
        self.function.blocks[self.block].insts.push(value);
        value
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.block];
        block.terminator = terminator;
        block.loc = self.loc;
    }

    pub fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.function.constant(ty, bits)
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Value) -> Value {
        self.push(Op::Unary(op, operand), self.function.ty(operand))
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.push(Op::Binary(op, left, right), self.function.ty(left))
    }

    pub fn compare(&mut self, condition: Condition, left: Value, right: Value) -> Value {
        self.push(Op::Compare(condition, left, right), Type::BOOL)
    }

    pub fn cast(&mut self, op: CastOp, operand: Value, to: Type) -> Value {
        self.push(Op::Cast(op, operand), to)
    }

    /// Converts an integer to another width.
    pub fn resize(&mut self, operand: Value, to: Type, signed: bool) -> Value {
        match self.function.ty(operand).bits().cmp(&to.bits()) {
            Ordering::Equal => operand,
            Ordering::Greater => self.cast(CastOp::Trunc, operand, to),
            Ordering::Less if signed => self.cast(CastOp::SExt, operand, to),
            Ordering::Less => self.cast(CastOp::ZExt, operand, to),
        }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.push(Op::Select { condition, then, otherwise }, self.function.ty(then))
    }

    pub fn field(&mut self, base: Value, offset: i64) -> Value {
        if offset == 0 { base } else { self.push(Op::Field { base, offset }, Type::PTR) }
    }

    pub fn load(&mut self, ty: Type, address: Value, access: Access) -> Value {
        self.push(Op::Load { address, access }, ty)
    }

    pub fn store(&mut self, address: Value, value: Value, access: Access) -> Value {
        self.push(Op::Store { address, value, access }, Type::Void)
    }

    pub fn call(&mut self, callee: Value, signature: Arc<Signature>, args: Vec<Value>) -> Value {
        let result = signature.result;
        let call = Call { callee, args, signature, returns_twice: false, note: None };
        self.push(Op::Call(Box::new(call)), result)
    }

    pub fn check(&mut self, value: Value, kind: Use) -> Value {
        self.push(Op::Check { value, kind }, Type::Void)
    }
}
