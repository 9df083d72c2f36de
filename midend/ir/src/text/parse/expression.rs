//! What stands to the right of `:=`. An expression is one instruction, and never nests.

use super::error::Parsed;
use super::function::Body;
use super::lexer::Token;
use super::operand::{Form, Operand};
use crate::text::words::{ATOMICS, BINARY, CASTS, CONDITIONS, UNARY, Words, is_reserved};
use crate::{
    BinaryOp, Call, CastOp, Function, Note, Op, Remark, Signature, Type, UnaryOp, Use, Value,
};
use std::sync::Arc;

impl<'a> Body<'_, 'a> {
    /// `ty` is the type of the variable that is assigned.
    pub fn expression(&mut self, ty: Type) -> Parsed<Value> {
        let start = self.cursor;
        if self.is_phi(start.peek()) && start.ahead(1).is("(") {
            self.cursor.next();
            return self.phi(ty);
        }
        if let Some(op) = self.allocation()? {
            return Ok(self.emit(op, ty));
        }
        let op = match self.prefixed(ty)? {
            Some(op) => op,
            None => self.infix(ty)?,
        };
        if matches!(op, Op::Compare(..)) && ty.is_int() && ty != Type::BOOL {
            let truth = self.emit(op, Type::BOOL);
            return Ok(self.emit(Op::Cast(CastOp::ZExt, truth), ty));
        }
        let is_load = matches!(op, Op::Load { .. });
        let value = self.emit(op, ty);
        if is_load {
            // A report quotes the load as what was never set: `*p`, and not `x := *p`.
            self.function.insts[value].loc = self.unit.span(self.cursor.since(start)).into();
        }
        Ok(value)
    }

    /// Only two spellings are reserved. The others give way to a declared name.
    pub fn is_phi(&self, token: Token) -> bool {
        const LOOK_ALIKES: [&str; 7] = ["ϕ", "Φ", "𝜙", "𝜑", "ɸ", "Phi", "PHI"];
        token.is("φ") || token.is("phi") || LOOK_ALIKES.contains(&token.text) && self.is_free(token)
    }

    /// "(" word ":" operand { "," word ":" operand } ")" | "(" operand { "," operand } ")"
    fn phi(&mut self, ty: Type) -> Parsed<Value> {
        self.cursor.expect("(")?;
        let positional = !self.cursor.peek().is(")") && !self.cursor.ahead(1).is(":");
        let mut inputs = Vec::new();
        while self.cursor.has_item(inputs.len(), ")")? {
            let mut from = Function::ENTRY;
            if !positional {
                from = self.target()?;
                self.cursor.expect(":")?;
            }
            inputs.push((from, self.value(ty)?));
        }
        let phi = self.emit(Op::Phi(inputs), ty);
        self.variables.positional_phis.extend(positional.then_some(phi));
        Ok(phi)
    }

    /// An expression that starts with a keyword or `*`, if one is next.
    fn prefixed(&mut self, ty: Type) -> Parsed<Option<Op>> {
        let start = self.cursor;
        if start.ahead(1).is("(") {
            return Ok(None);
        }
        if let Some(op) = self.cursor.eat_one_of(&UNARY) {
            return Ok(Some(Op::Unary(op, self.value(ty)?)));
        }
        if let Some(op) = self.cursor.eat_one_of(&CASTS) {
            return Ok(Some(Op::Cast(op, self.value(Type::I64)?)));
        }
        Ok(Some(match self.cursor.next().text {
            "*" => Op::Load { address: self.used(Use::Address)?, access: self.access() },
            "undef" => Op::Undef,
            "field" => {
                let base = self.value(Type::PTR)?;
                self.cursor.expect("+")?;
                Op::Field { base, offset: self.cursor.integer()? }
            }
            "element" => self.element()?,
            "atomic" => {
                let op = self.cursor.eat_one_of(&ATOMICS);
                let op = op.ok_or_else(|| self.cursor.expected("an atomic operation"))?;
                Op::Atomic { op, address: self.used(Use::Address)?, value: self.next_value(ty)? }
            }
            "cmpxchg" => Op::CompareExchange {
                address: self.used(Use::Address)?,
                expected: self.next_value(ty)?,
                replacement: self.next_value(ty)?,
            },
            "vaarg" => {
                let list = self.used(Use::Address)?;
                self.cursor.expect(",")?;
                let ty = self.cursor.ty()?;
                Op::VaArg { list, param: Box::new(self.cursor.passing(ty)?) }
            }
            "stacksave" => Op::StackSave,
            "frameaddress" => Op::FrameAddress,
            "returnaddress" => Op::ReturnAddress,
            "place" => Op::Place(self.note()?),
            _ => {
                self.cursor = start;
                return Ok(None);
            }
        }))
    }

    /// operand "+" operand "*" integer [ "of" integer ]
    fn element(&mut self) -> Parsed<Op> {
        let base = self.value(Type::PTR)?;
        self.cursor.expect("+")?;
        let index = self.value(Type::I64)?;
        self.cursor.expect("*")?;
        Ok(Op::Index {
            base,
            index,
            stride: self.cursor.integer()?,
            length: self.cursor.option("of")?,
        })
    }

    /// An expression that starts with an operand.
    fn infix(&mut self, ty: Type) -> Parsed<Op> {
        let left = self.operand()?;
        if self.eat_any_operator() {
            let op = if ty.is_float() { BinaryOp::FAdd } else { BinaryOp::Add };
            return Ok(Op::Binary(op, self.resolve(left, ty)?, self.value(ty)?));
        }
        if self.cursor.peek().is("(") {
            return self.call(left, ty);
        }
        if self.cursor.eat("?") {
            let (condition, then) = (self.resolve(left, Type::I64)?, self.value(ty)?);
            self.cursor.expect(":")?;
            return Ok(Op::Select { condition, then, otherwise: self.value(ty)? });
        }
        let sign = self.cursor.peek().text;
        // With its semicolon missing, `x := y` would take the `*p` of a store on the next line.
        let starts_store = sign == "*" && self.cursor.ahead(2).assigns();
        if let Some(op) = meaning_for(&BINARY, sign, ty).filter(|_| !starts_store) {
            self.cursor.next();
            let (left, right) = (self.resolve(left, ty)?, self.operand()?);
            let right = match op {
                BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::SRem | BinaryOp::URem => {
                    self.check(right, ty, Use::Divisor)?
                }
                _ => self.resolve(right, ty)?,
            };
            return Ok(Op::Binary(op, left, right));
        }
        if let Some(on_integers) = self.cursor.eat_one_of(&CONDITIONS) {
            let right = self.operand()?;
            let left = self.resolve(left, self.own_type(right).unwrap_or(Type::I64))?;
            let compared = self.function.ty(left);
            let condition = meaning_for(&CONDITIONS, sign, compared).unwrap_or(on_integers);
            return Ok(Op::Compare(condition, left, self.resolve(right, compared)?));
        }
        match left.form {
            Form::Opaque => Ok(self.opaque(ty)),
            _ => Ok(Op::Unary(UnaryOp::Copy, self.resolve(left, ty)?)),
        }
    }

    /// Takes a ⊗ that is spelled in letters, as in `a op b`, `a x b` and `a (x) b`.
    fn eat_any_operator(&mut self) -> bool {
        let ahead = |distance| self.cursor.ahead(distance);
        let length = match [0, 1, 2].map(|distance| ahead(distance).text) {
            ["op" | "x" | "otimes", ..] => 1,
            ["(", "x" | "X", ")"] => 3,
            _ => return false,
        };
        let right = ahead(length);
        let ends_call =
            is_reserved(right.text) || right.is("preserve_all") || right.is("returns_twice");
        let found = (right.is_label() && !ends_call || right.is("..."))
            && right.line == ahead(0).line
            && ahead(length + 1).is(";");
        if found {
            self.cursor.skip(length);
        }
        found
    }

    /// "(" [ argument { "," argument } ] ")" convention [ "returns_twice" ] [ "note" note ]
    pub fn call(&mut self, callee: Operand<'a>, result: Type) -> Parsed<Op> {
        let callee = if let Form::Unknown = callee.form {
            if let "µ" | "μ" | "χ" = callee.token.text {
                return Err(callee.token.fault("this is no function"));
            }
            let symbol = self.unit.declare(callee.token)?;
            self.function.symbol_address(symbol)
        } else {
            self.check(callee, Type::PTR, Use::Address)?
        };
        let mut signature = Signature::of(&[], result);
        let mut args = Vec::new();
        self.cursor.expect("(")?;
        while self.cursor.has_item(args.len(), ")")? {
            if signature.fixed.is_none() && self.cursor.eat("varargs") {
                signature.fixed = Some(args.len() as u32);
                if self.cursor.eat(")") {
                    break;
                }
            }
            let arg = self.value(Type::I64)?;
            signature.params.push(self.cursor.passing(self.function.ty(arg))?);
            args.push(arg);
        }
        self.convention(&mut signature);
        let returns_twice = self.cursor.eat("returns_twice");
        let note = self.cursor.eat("note").then(|| self.note()).transpose()?;
        let signature = Arc::new(signature);
        Ok(Op::Call(Box::new(Call { callee, args, signature, returns_twice, note })))
    }

    /// note = string { "remark" string "in" string [ location ] }
    fn note(&mut self) -> Parsed<Arc<Note>> {
        let mut note = Note { label: self.cursor.string()?, remarks: Vec::new() };
        while self.cursor.eat("remark") {
            let own = self.unit.span(self.cursor.peek());
            let label = self.cursor.string()?;
            self.cursor.expect("in")?;
            let function = self.cursor.string()?;
            let span = self.unit.location(&mut self.cursor, self.home)?.map_or(own, |loc| loc.span);
            note.remarks.push(Remark { span, function, label });
        }
        Ok(Arc::new(note))
    }
}

fn meaning_for<T: Copy + PartialEq>(words: &Words<T>, sign: &str, operands: Type) -> Option<T> {
    if operands.is_float() { words.float_meaning(sign) } else { words.meaning(sign) }
}
