//! Operands. A bare number takes its type from its position, so an operand is read first and
//! becomes a value once that is known.

use super::cursor::magnitude;
use super::error::Parsed;
use super::function::Body;
use super::lexer::{Kind, Token};
use crate::text::words::{TYPES, type_name};
use crate::{Op, Slot, Type, UnaryOp, Use, Value};
use rustc_apfloat::Float;
use rustc_apfloat::ieee::{Quad, X87DoubleExtended};

#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub form: Form<'a>,
    pub token: Token<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Value(Value),
    Number(Number<'a>),
    /// A word that nothing assigns or declares.
    Unknown,
    /// `...`
    Opaque,
}

#[derive(Clone, Copy)]
pub(super) struct Number<'a> {
    negative: bool,
    digits: Token<'a>,
}

impl<'a> Body<'_, 'a> {
    /// operand = word | symbol | "&" word | [ type ] number | "..."
    pub fn operand(&mut self) -> Parsed<Operand<'a>> {
        let start = self.cursor;
        let first = start.peek();
        let form = if let Some(ty) = self.cursor.eat_one_of(&TYPES) {
            let bits = self.number()?.bits(ty)?;
            Form::Value(self.function.constant(ty, bits))
        } else if first.kind == Kind::Number || first.is("-") {
            Form::Number(self.number()?)
        } else if first.is("&") {
            let slot = self.slot()?;
            Form::Value(self.function.slot_address(slot))
        } else if self.cursor.eat("...") {
            Form::Opaque
        } else if first.kind == Kind::Symbol {
            let symbol = self.unit.lookup(self.cursor.next())?;
            Form::Value(self.function.symbol_address(symbol))
        } else {
            let word = self.cursor.take(Kind::Word, "an operand")?;
            self.named(word)
        };
        Ok(Operand { form, token: self.cursor.since(start) })
    }

    fn named(&mut self, word: Token<'a>) -> Form<'a> {
        if let Some(variable) = self.variables.find(word.text) {
            let stand_in = self.variables.all[variable].stand_in;
            let span = &mut self.function.insts[stand_in].loc.span;
            if span.line == 0 {
                *span = self.unit.span(word);
            }
            return Form::Value(stand_in);
        }
        match self.unit.symbols.get(word.text) {
            Some(&(symbol, _)) => Form::Value(self.function.symbol_address(symbol)),
            None => Form::Unknown,
        }
    }

    /// Whether the word is no variable and no symbol.
    pub fn is_free(&self, word: Token) -> bool {
        self.variables.find(word.text).is_none() && !self.unit.symbols.contains_key(word.text)
    }

    pub fn number(&mut self) -> Parsed<Number<'a>> {
        let negative = self.cursor.eat("-");
        Ok(Number { negative, digits: self.cursor.take(Kind::Number, "a number")? })
    }

    pub fn slot(&mut self) -> Parsed<Slot> {
        self.cursor.expect("&")?;
        let name = self.cursor.take(Kind::Word, "a slot")?;
        let slot = self.slots.get(name.text).copied();
        slot.ok_or_else(|| name.fault(format!("no slot `{}` is declared before this", name.text)))
    }

    /// The operand's type, if it has one of its own.
    pub fn own_type(&self, operand: Operand) -> Option<Type> {
        match operand.form {
            Form::Value(value) => Some(self.function.ty(value)),
            _ => None,
        }
    }

    pub fn resolve(&mut self, operand: Operand<'a>, implied: Type) -> Parsed<Value> {
        Ok(match operand.form {
            Form::Value(value) => value,
            Form::Number(number) => {
                let ty = if number.is_float() && !implied.is_float() { Type::F64 } else { implied };
                self.function.constant(ty, number.bits(ty)?)
            }
            Form::Unknown => {
                self.variables.enter(&mut self.function, operand.token, implied)?;
                let form = self.named(operand.token);
                return self.resolve(Operand { form, ..operand }, implied);
            }
            Form::Opaque => {
                let op = self.opaque(implied);
                self.emit(op, implied)
            }
        })
    }

    /// A defined value that is no constant to an analysis.
    pub fn opaque(&mut self, ty: Type) -> Op {
        Op::Unary(UnaryOp::Freeze, self.function.constant(ty, 0))
    }

    pub fn value(&mut self, implied: Type) -> Parsed<Value> {
        let operand = self.operand()?;
        self.resolve(operand, implied)
    }

    /// A comma and a value.
    pub fn next_value(&mut self, implied: Type) -> Parsed<Value> {
        self.cursor.expect(",")?;
        self.value(implied)
    }

    /// An operand whose value is used.
    pub fn used(&mut self, kind: Use) -> Parsed<Value> {
        let operand = self.operand()?;
        self.check(operand, Type::I64, kind)
    }

    /// Resolves an operand that is used, and adds the check that the text leaves implied.
    pub fn check(&mut self, operand: Operand<'a>, implied: Type, kind: Use) -> Parsed<Value> {
        let value = self.resolve(operand, implied)?;
        if !self.unit.explicit_checks && !self.function.op(value).is_floating() {
            let check = self.emit(Op::Check { value, kind }, Type::Void);
            self.function.insts[check].loc = self.unit.span(operand.token).into();
        }
        Ok(value)
    }
}

impl Number<'_> {
    fn is_hexadecimal(self) -> bool {
        self.digits.text.starts_with("0x")
    }

    fn is_float(self) -> bool {
        !self.is_hexadecimal() && self.digits.text.contains(['.', 'e', 'E'])
    }

    /// A hexadecimal number gives a float's bits.
    pub fn bits(self, ty: Type) -> Parsed<u128> {
        let bits = if ty.is_float() && !self.is_hexadecimal() {
            decimal_float(self.digits.text, ty)
        } else {
            let limit = if self.negative { ty.mask() / 2 + 1 } else { ty.mask() };
            Some(magnitude(self.digits)?).filter(|&bits| bits <= limit && ty != Type::Void)
        };
        let fault = || self.digits.fault(format!("the number does not fit {}", type_name(ty)));
        let bits = bits.ok_or_else(fault)?;
        Ok(match self.negative {
            true if ty.is_float() => bits ^ 1 << (ty.bits() - 1),
            true => bits.wrapping_neg() & ty.mask(),
            false => bits,
        })
    }
}

fn decimal_float(text: &str, ty: Type) -> Option<u128> {
    let double = text.parse::<f64>().ok()?;
    match ty {
        Type::F32 => text.parse::<f32>().ok().map(|number| number.to_bits().into()),
        Type::F64 => Some(double.to_bits().into()),
        Type::F80 => text.parse::<X87DoubleExtended>().ok().map(Float::to_bits),
        _ => text.parse::<Quad>().ok().map(Float::to_bits),
    }
}
