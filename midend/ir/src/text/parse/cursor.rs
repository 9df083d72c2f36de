//! A position in a run of tokens, and the rules that need no context: numbers, strings and types.

use super::error::{Fault, Parsed};
use super::lexer::{Kind, Token};
use crate::text::words::{EXTENSIONS, TYPES, Words};
use crate::{Aggregate, Extension, Member, Name, Param, Type};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Cursor<'a> {
        Cursor { tokens, at: 0 }
    }

    pub fn rest(&self) -> &'a [Token<'a>] {
        &self.tokens[self.at..]
    }

    /// Past the last token there is a [`Kind::End`].
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.rest().get(distance).copied().unwrap_or_else(|| {
            let last = self.tokens.last();
            let (line, column) = last.map_or((1, 1), |last| (last.line, last.column + last.length));
            Token { kind: Kind::End, text: "", line, column, length: 0 }
        })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.skip(1);
        token
    }

    pub fn skip(&mut self, count: usize) {
        self.at = self.tokens.len().min(self.at + count);
    }

    /// The first token after `start`, stretched over those that were taken since on its line.
    pub fn since(&self, start: Cursor<'a>) -> Token<'a> {
        let first = start.peek();
        let taken = self.tokens[start.at..self.at].iter();
        let last = taken.take_while(|token| token.line == first.line).last().unwrap_or(&first);
        Token { length: last.column + last.length - first.column, ..first }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().is(text);
        self.at += usize::from(found);
        found
    }

    pub fn eat_one_of<T: Copy + PartialEq>(&mut self, words: &Words<T>) -> Option<T> {
        let meaning = words.meaning(self.peek().text)?;
        self.next();
        Some(meaning)
    }

    /// Whether any jump among all the tokens goes to `label`.
    pub fn has_jump_to(&self, label: &str) -> bool {
        let jumps = |token: &Token| matches!(token.text, "goto" | "else" | ":");
        self.tokens.windows(2).any(|pair| jumps(&pair[0]) && pair[1].is(label))
    }

    pub fn expected(&self, what: &str) -> Fault {
        match self.peek() {
            token @ Token { kind: Kind::End, .. } => token.fault(format!("expected {what}")),
            token => token.fault(format!("expected {what}, but found `{}`", token.text)),
        }
    }

    pub fn expect(&mut self, text: &str) -> Parsed {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_assignment(&mut self) -> Parsed {
        if self.eat("=") { Ok(()) } else { self.expect(":=") }
    }

    /// A missing semicolon is the fault of the line that lacks it, and not of the next.
    pub fn expect_semicolon(&mut self) -> Parsed {
        let taken = Cursor { tokens: &self.tokens[..self.at], at: self.at };
        match self.expect(";") {
            Err(_) if taken.peek().line < self.peek().line => Err(taken.expected("`;`")),
            result => result,
        }
    }

    pub fn take(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        if self.peek().kind == kind { Ok(self.next()) } else { Err(self.expected(what)) }
    }

    /// Whether a list that `close` ends has another item, after `count` of them.
    pub fn has_item(&mut self, count: usize, close: &str) -> Parsed<bool> {
        if self.eat(close) {
            Ok(false)
        } else if count == 0 || self.eat(",") {
            Ok(true)
        } else {
            Err(self.expected(&format!("`,` or `{close}`")))
        }
    }

    /// integer = [ "-" ] number
    pub fn integer<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let token = self.take(Kind::Number, "a number")?;
        let number = i128::try_from(magnitude(token)?).ok();
        let number = number.and_then(|number| T::try_from(sign * number).ok());
        number.ok_or_else(|| token.fault("the number is out of range"))
    }

    /// [ keyword integer ]
    pub fn option<T: TryFrom<i128>>(&mut self, keyword: &str) -> Parsed<Option<T>> {
        self.eat(keyword).then(|| self.integer()).transpose()
    }

    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        let token = self.take(Kind::String, "a string")?;
        unescape(token.text, token)
    }

    pub fn string(&mut self) -> Parsed<Name> {
        let token = self.take(Kind::String, "a string")?;
        text_of(token.text, token)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.eat_one_of(&TYPES).ok_or_else(|| self.expected("a type"))
    }

    pub fn extension(&mut self) -> Extension {
        self.eat_one_of(&EXTENSIONS).unwrap_or(Extension::None)
    }

    /// passing = [ "zext" | "sext" | "byval" aggregate | "result" aggregate ]
    pub fn passing(&mut self, ty: Type) -> Parsed<Param> {
        let start = self.peek();
        let param = if self.eat("byval") {
            Param::Aggregate(self.aggregate()?)
        } else if self.eat("result") {
            Param::Result(self.aggregate()?)
        } else {
            Param::Scalar(ty, self.extension())
        };
        if param.ty() != ty {
            return Err(start.fault("an aggregate is passed as its address, which is an i64"));
        }
        Ok(param)
    }

    /// aggregate = "(" "size" integer "align" integer { "," member } ")"
    fn aggregate(&mut self) -> Parsed<Aggregate> {
        self.expect("(")?;
        self.expect("size")?;
        let size = self.integer()?;
        self.expect("align")?;
        Ok(Aggregate { size, align: self.integer()?, members: self.members(1)? })
    }

    /// member = integer ":" type | "(" [ member { "," member } ] ")"
    ///
    /// `earlier` items stand before these in the parentheses.
    fn members(&mut self, earlier: usize) -> Parsed<Vec<Member>> {
        let mut members = Vec::new();
        while self.has_item(earlier + members.len(), ")")? {
            members.push(if self.eat("(") {
                Member::Nested(self.members(0)?)
            } else {
                let offset = self.integer()?;
                self.expect(":")?;
                Member::Scalar(offset, self.ty()?)
            });
        }
        Ok(members)
    }
}

pub(super) fn magnitude(token: Token) -> Parsed<u128> {
    let number = match token.text.strip_prefix("0x") {
        Some(digits) => u128::from_str_radix(digits, 16),
        None => token.text.parse(),
    };
    number.map_err(|_| token.fault(format!("`{}` is not an integer of 128 bits", token.text)))
}

/// The name that a word or a symbol token spells.
pub(super) fn symbol_name(token: Token) -> Parsed<Name> {
    match token.text.strip_prefix('@').unwrap_or(token.text) {
        quoted if quoted.starts_with('"') => text_of(quoted, token),
        name => Ok(name.into()),
    }
}

fn text_of(quoted: &str, token: Token) -> Parsed<Name> {
    let text = String::from_utf8(unescape(quoted, token)?);
    text.map(Name::from).map_err(|_| token.fault("this string must be UTF-8"))
}

fn unescape(quoted: &str, token: Token) -> Parsed<Vec<u8>> {
    let mut rest = quoted[1..quoted.len() - 1].bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        let byte = if byte == b'\\' { escape(&mut rest) } else { Some(byte) };
        bytes.push(byte.ok_or_else(|| token.fault(r#"an escape is \\, \", \n, \t, \0 or \xHH"#))?);
    }
    Ok(bytes)
}

fn escape(rest: &mut impl Iterator<Item = u8>) -> Option<u8> {
    match rest.next()? {
        byte @ (b'\\' | b'"') => Some(byte),
        b'n' => Some(b'\n'),
        b't' => Some(b'\t'),
        b'0' => Some(0),
        b'x' => {
            let mut digit = || char::from(rest.next()?).to_digit(16);
            Some((digit()? * 16 + digit()?) as u8)
        }
        _ => None,
    }
}
