//! A macro and its arguments in, its replacement out: parameters, `#`, `##` and `__VA_OPT__`
//! (C17 6.10.3.1 to 6.10.3.3, C23 6.10.5.1).

use super::define::{Macro, Part, Piece};
use super::{Kind, Preprocessor, Result, Token, lex, literal, sym};
use crate::source::ExpansionId;

#[derive(Default)]
pub struct Arguments {
    /// All of them, without the commas between them.
    pub tokens: Vec<Token>,
    /// Where each ends in `tokens`, and its expansion once that has been needed.
    each: Vec<(usize, Option<Vec<Token>>)>,
    /// There was not even a comma for the variable arguments.
    pub rest_omitted: bool,
}

impl Arguments {
    pub fn count(&self) -> usize {
        self.each.len()
    }

    /// Ends an argument.
    pub fn close(&mut self) {
        self.each.push((self.tokens.len(), None));
    }

    fn written(&self, index: usize) -> &[Token] {
        let start = index.checked_sub(1).map_or(0, |previous| self.each[previous].0);
        &self.tokens[start..self.each[index].0]
    }
}

struct Substitution<'a> {
    variadic: bool,
    arguments: &'a mut Arguments,
    expansion: ExpansionId,
    /// Each piece adds at least one token: a placemarker if it has no other.
    tokens: Vec<Token>,
}

impl Preprocessor<'_> {
    pub(super) fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &mut Arguments,
        expansion: ExpansionId,
    ) -> Result<Vec<Token>> {
        let tokens = Vec::with_capacity(definition.body.len() + arguments.tokens.len());
        let mut state =
            Substitution { variadic: definition.variadic, arguments, expansion, tokens };
        self.add_pieces(&definition.body, &mut state)?;
        remove_placemarkers(&mut state.tokens);
        Ok(state.tokens)
    }

    fn add_pieces(&mut self, pieces: &[Piece], state: &mut Substitution) -> Result<()> {
        let mut left: Option<&Piece> = None;
        for piece in pieces {
            let start = state.tokens.len();
            self.add_piece(piece, left.is_some() || piece.pastes, state)?;
            // GNU: `, ## __VA_ARGS__` pastes nothing, and loses its comma if there is no argument.
            let is_rest = matches!(piece.part, Part::Parameter(index) if state.variadic && index + 1 == state.arguments.count());
            match left {
                Some(comma) if is_rest && comma.token.is(b',') => {
                    if state.arguments.rest_omitted {
                        state.tokens.remove(start - 1);
                    }
                }
                Some(_) => {
                    let right = state.tokens.remove(start);
                    let place = Token { expansion: Some(state.expansion), ..piece.token };
                    state.tokens[start - 1] = self.paste(state.tokens[start - 1], right, place)?;
                }
                None => state.tokens[start].space = piece.token.space,
            }
            left = piece.pastes.then_some(piece);
        }
        Ok(())
    }

    fn add_piece(
        &mut self,
        piece: &Piece,
        as_written: bool,
        state: &mut Substitution,
    ) -> Result<()> {
        let token = Token { expansion: Some(state.expansion), ..piece.token };
        let start = state.tokens.len();
        match &piece.part {
            Part::Token => {
                state.tokens.push(token);
                return Ok(());
            }
            &Part::Parameter(index) if as_written => {
                state.tokens.extend_from_slice(state.arguments.written(index));
            }
            &Part::Parameter(index) => {
                state.tokens.extend_from_slice(self.expanded_argument(state.arguments, index)?);
            }
            Part::Optional(pieces) => {
                let rest = state.arguments.count() - 1;
                if !self.expanded_argument(state.arguments, rest)?.is_empty() {
                    self.add_pieces(pieces, state)?;
                }
            }
            Part::Stringized(operand) => {
                self.add_piece(operand, true, state)?;
                let mut operand = state.tokens.split_off(start);
                remove_placemarkers(&mut operand);
                state.tokens.push(self.stringize(token, &operand)?);
            }
        }
        if state.tokens.len() == start {
            state.tokens.push(Token { kind: Kind::Placemarker, text: sym::NOTHING, ..token });
        }
        self.charge(token, state.tokens.len() - start)
    }

    fn expanded_argument<'t>(
        &mut self,
        arguments: &'t mut Arguments,
        index: usize,
    ) -> Result<&'t [Token]> {
        let has_macro = arguments.written(index).iter().any(|it| self.macros.is_defined(it.text));
        if has_macro && arguments.each[index].1.is_none() {
            arguments.each[index].1 = Some(self.expand_all(arguments.written(index))?);
        }
        Ok(arguments.each[index].1.as_deref().unwrap_or(arguments.written(index)))
    }

    fn stringize(&mut self, hash: Token, operand: &[Token]) -> Result<Token> {
        let mut text = vec![b'"'];
        for (index, &token) in operand.iter().enumerate() {
            if token.space && index > 0 {
                text.push(b' ');
            }
            let spelling = self.out.interner.spelling(token);
            let length = spelling.len();
            if spelling == b"\\" {
                text.push(b'\\');
            } else {
                text.extend_from_slice(literal::split(&literal::quote(spelling)).1);
            }
            self.charge(hash, length)?;
        }
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            return self.fail(hash, "'#' makes a string that ends in a lone backslash");
        }
        text.push(b'"');
        Ok(Token { kind: Kind::String, text: self.out.interner.intern(&text), ..hash })
    }

    fn paste(&mut self, left: Token, right: Token, place: Token) -> Result<Token> {
        if left.kind == Kind::Placemarker {
            return Ok(Token { space: left.space, ..right });
        } else if right.kind == Kind::Placemarker {
            return Ok(left);
        }
        let text = [left, right].map(|token| self.out.interner.spelling(token)).concat();
        self.charge(left, text.len() / 4)?;
        match lex::lex(&text, self.is_c23(), &mut self.out.interner).as_deref() {
            Ok(&[Token { kind, text, .. }]) => {
                Ok(Token { kind, text, space: left.space, painted: false, ..place })
            }
            _ => {
                let (first, second) = (self.show(left), self.show(right));
                self.fail(place, format!("pasting '{first}' and '{second}' does not give a token"))
            }
        }
    }
}

/// The white space before a placemarker passes to the next token.
fn remove_placemarkers(tokens: &mut Vec<Token>) {
    let mut space = false;
    tokens.retain_mut(|token| {
        token.space |= space;
        space = token.kind == Kind::Placemarker && token.space;
        token.kind != Kind::Placemarker
    });
}
