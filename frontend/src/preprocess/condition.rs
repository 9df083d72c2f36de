//! The expression of an `#if` in, its truth out (C17 6.10.1).

use super::literal::{self, Unit};
use super::{Kind, Preprocessor, Result, Token};

const MAX_DEPTH: usize = 1024;

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    unsigned: bool,
}

impl Value {
    fn signed(value: impl Into<i64>) -> Value {
        Value { bits: value.into() as u64, unsigned: false }
    }

    fn exact(self) -> i128 {
        if self.unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }
}

struct Evaluator<'a> {
    preprocessor: &'a Preprocessor<'a>,
    rest: &'a [Token],
    /// The token that was read last.
    previous: Token,
    depth: usize,
}

impl Preprocessor<'_> {
    pub(super) fn evaluate(&mut self, directive: Token, line: &[Token]) -> Result<bool> {
        self.expander.in_condition = true;
        let tokens = self.expand_all(line)?;
        self.expander.in_condition = false;
        let mut evaluator =
            Evaluator { preprocessor: self, rest: &tokens, previous: directive, depth: 0 };
        let value = evaluator.expression(0, true)?;
        match evaluator.rest.first() {
            None => Ok(value.bits != 0),
            Some(&extra) => {
                self.fail(extra, format!("expected an operator before '{}'", self.show(extra)))
            }
        }
    }
}

fn precedence(operator: &[u8]) -> Option<u8> {
    Some(match operator {
        b"," => 0,
        b"?" => 1,
        b"||" => 2,
        b"&&" => 3,
        b"|" => 4,
        b"^" => 5,
        b"&" => 6,
        b"==" | b"!=" => 7,
        b"<" | b">" | b"<=" | b">=" => 8,
        b"<<" | b">>" => 9,
        b"+" | b"-" => 10,
        b"*" | b"/" | b"%" => 11,
        _ => return None,
    })
}

/// Tighter than every binary operator.
const UNARY: u8 = 12;

impl<'a> Evaluator<'a> {
    fn text(&self, token: Token) -> &'a [u8] {
        self.preprocessor.out.interner.text(token.text)
    }

    fn next(&mut self) -> Option<Token> {
        self.previous = *self.rest.split_off_first()?;
        Some(self.previous)
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        self.preprocessor.fail(self.previous, message)
    }

    fn expect(&mut self, wanted: u8) -> Result<()> {
        match self.next() {
            Some(token) if token.is(wanted) => Ok(()),
            _ => self.fail(format!("expected '{}' in the condition", char::from(wanted))),
        }
    }

    /// Reads operators that bind at least as tightly as `least`. Only `live` code can divide by zero.
    fn expression(&mut self, least: u8, live: bool) -> Result<Value> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return self.fail(format!("the condition is nested more than {MAX_DEPTH} deep"));
        }
        let mut left = self.operand(live)?;
        while let Some(&operator) = self.rest.first() {
            let text = self.text(operator);
            let Some(level) = precedence(text).filter(|&level| level >= least) else { break };
            self.next();
            let truth = left.bits != 0;
            if text == b"?" {
                let then = self.expression(0, live && truth)?;
                self.expect(b':')?;
                let otherwise = self.expression(level, live && !truth)?;
                let bits = if truth { then.bits } else { otherwise.bits };
                left = Value { bits, unsigned: then.unsigned || otherwise.unsigned };
                continue;
            }
            let decided = text == if truth { b"||" } else { b"&&" };
            let right = self.expression(level + 1, live && !decided)?;
            if live && right.bits == 0 && matches!(text, b"/" | b"%") {
                return self.preprocessor.fail(operator, "division by zero in the condition");
            }
            left = apply(text, left, right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, live: bool) -> Result<Value> {
        let Some(token) = self.next() else { return self.fail("expected a value after this") };
        match (token.kind, self.text(token)) {
            (Kind::Identifier, name) => {
                Ok(Value::signed(name == b"true" && self.preprocessor.is_c23()))
            }
            (Kind::Number, text) => {
                integer(text).map_or_else(|| self.fail("expected an integer constant"), Ok)
            }
            (Kind::Character, text) => self.character(text),
            (_, b"(") => {
                let value = self.expression(0, live)?;
                self.expect(b')').map(|()| value)
            }
            (_, &[operator @ (b'+' | b'-' | b'~' | b'!')]) => {
                let value = self.expression(UNARY, live)?;
                Ok(match operator {
                    b'+' => value,
                    b'-' => Value { bits: value.bits.wrapping_neg(), ..value },
                    b'~' => Value { bits: !value.bits, ..value },
                    _ => Value::signed(value.bits == 0),
                })
            }
            _ => self.fail(format!("expected a value before '{}'", self.preprocessor.show(token))),
        }
    }

    fn character(&self, text: &[u8]) -> Result<Value> {
        let (prefix, body) = literal::split(text);
        let units = literal::units(body).or_else(|message| self.fail(message))?;
        let last = match units.last() {
            Some(&Unit::Character(letter)) => u32::from(letter),
            Some(&Unit::Value(value)) => value,
            None => return self.fail("empty character constant"),
        };
        Ok(match (prefix, &literal::bytes(&units)[..]) {
            (b"", &[byte]) if !self.preprocessor.options.unsigned_char => Value::signed(byte as i8),
            (b"", bytes) => {
                Value::signed(bytes.iter().fold(0, |all, &it| all << 8 | i32::from(it)))
            }
            (b"L", _) => Value::signed(last as i32),
            _ => Value { bits: last.into(), unsigned: true },
        })
    }
}

fn integer(text: &[u8]) -> Option<Value> {
    let text = str::from_utf8(text).ok()?.to_ascii_lowercase().replace('\'', "");
    let number = text.trim_end_matches(['u', 'l']);
    let suffix = &text[number.len()..];
    if !["", "u", "l", "ul", "lu", "ll", "ull", "llu"].contains(&suffix) {
        return None;
    }
    let (digits, radix) = match number.as_bytes() {
        [b'0', b'x', ..] => (&number[2..], 16),
        [b'0', b'b', ..] => (&number[2..], 2),
        [b'0', ..] => (number, 8),
        _ => (number, 10),
    };
    let bits = u128::from_str_radix(digits, radix).ok()? as u64;
    Some(Value { bits, unsigned: suffix.contains('u') || i64::try_from(bits).is_err() })
}

fn apply(operator: &[u8], left: Value, right: Value) -> Value {
    if let b"<<" | b">>" = operator {
        // A negative count shifts the other way, as in gcc.
        let count = right.exact().unsigned_abs().min(64);
        let leftward = (operator == b"<<") == (right.exact() >= 0);
        let bits = if leftward { left.exact() << count } else { left.exact() >> count };
        return Value { bits: bits as u64, ..left };
    }
    let unsigned = left.unsigned || right.unsigned;
    let [a, b] = [left, right].map(|value| Value { unsigned, ..value }.exact());
    let number = |bits: i128| Value { bits: bits as u64, unsigned };
    match operator {
        b"*" => number(a.wrapping_mul(b)),
        b"/" => number(a.checked_div(b).unwrap_or(0)),
        b"%" => number(a.checked_rem(b).unwrap_or(0)),
        b"+" => number(a + b),
        b"-" => number(a - b),
        b"&" => number(a & b),
        b"^" => number(a ^ b),
        b"|" => number(a | b),
        b"<" => Value::signed(a < b),
        b">" => Value::signed(a > b),
        b"<=" => Value::signed(a <= b),
        b">=" => Value::signed(a >= b),
        b"==" => Value::signed(a == b),
        b"!=" => Value::signed(a != b),
        b"&&" => Value::signed(a != 0 && b != 0),
        b"||" => Value::signed(a != 0 || b != 0),
        _ => right,
    }
}
