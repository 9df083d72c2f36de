//! A `#define` line in, a checked macro out (C17 6.10.3).

use super::builtin::Builtin;
use super::{Interner, Kind, Preprocessor, Result, Symbol, Token, sym};
use crate::{Diagnostic, Severity};
use std::rc::Rc;

pub struct Macro {
    pub name: Token,
    /// `None` for an object-like macro.
    pub parameters: Option<Vec<Symbol>>,
    /// The last parameter takes the rest of the arguments.
    pub variadic: bool,
    pub body: Vec<Piece>,
    /// What follows the name in the definition.
    pub written: Vec<Token>,
    pub builtin: Option<Builtin>,
}

pub struct Piece {
    /// Its first token.
    pub token: Token,
    pub part: Part,
    /// `##` follows.
    pub pastes: bool,
}

pub enum Part {
    Token,
    Parameter(usize),
    /// `__VA_OPT__(…)`
    Optional(Vec<Piece>),
    /// `#` before one of the two above.
    Stringized(Box<Piece>),
}

#[derive(Clone, Default)]
struct Entry {
    definition: Option<Rc<Macro>>,
    /// Its expansion is being read.
    active: bool,
}

/// Indexed by the symbol of the name.
#[derive(Default)]
pub struct Macros(Vec<Entry>);

impl Macros {
    pub fn get(&self, name: Symbol) -> Option<&Rc<Macro>> {
        self.0.get(name.index())?.definition.as_ref()
    }

    pub fn is_defined(&self, name: Symbol) -> bool {
        self.get(name).is_some()
    }

    pub fn set(&mut self, name: Symbol, definition: Option<Rc<Macro>>) {
        if self.0.len() <= name.index() {
            self.0.resize(name.index() + 1, Entry::default());
        }
        self.0[name.index()].definition = definition;
    }

    pub fn is_active(&self, name: Symbol) -> bool {
        self.0.get(name.index()).is_some_and(|entry| entry.active)
    }

    pub fn set_active(&mut self, name: Symbol, active: bool) {
        self.0[name.index()].active = active;
    }
}

impl Macro {
    /// The definition as `-dM` prints it. Two definitions agree if these do.
    pub fn directive(&self, interner: &Interner) -> Vec<u8> {
        let head = match self.parameters {
            Some(_) => self.written.iter().position(|token| token.is(b')')).map_or(0, |at| at + 1),
            None => 0,
        };
        let mut text = [b"#define ", interner.text(self.name.text)].concat();
        text.extend(self.written[..head].iter().flat_map(|&token| interner.spelling(token)));
        text.push(b' ');
        text.extend(interner.join(&self.written[head..]));
        text
    }
}

impl Preprocessor<'_> {
    /// A `#define` line for each macro, in the order of their names.
    pub fn definitions(&self) -> Vec<u8> {
        let macros = self.macros.0.iter().filter_map(|entry| entry.definition.as_deref());
        let written = macros.filter(|definition| definition.builtin.is_none());
        let mut lines: Vec<_> = written.map(|it| it.directive(&self.out.interner)).collect();
        lines.sort();
        lines.into_iter().flat_map(|line| line.into_iter().chain([b'\n'])).collect()
    }

    /// The macro's name that `line` starts with.
    pub(super) fn macro_name(&self, directive: Token, line: &[Token]) -> Result<Token> {
        match line.first() {
            Some(&name) if name.kind == Kind::Identifier => Ok(name),
            Some(&other) => self.fail(other, "macro names must be identifiers"),
            None => self.fail(directive, format!("#{} needs a macro name", self.show(directive))),
        }
    }

    pub(super) fn define(&mut self, directive: Token, line: &[Token]) -> Result<Rc<Macro>> {
        let name = self.macro_name(directive, line)?;
        if name.text == sym::DEFINED {
            return self.fail(name, "'defined' cannot be used as a macro name");
        }
        let mut body = &line[1..];
        let mut definition = Macro {
            name,
            parameters: None,
            variadic: false,
            body: Vec::new(),
            written: body.to_vec(),
            builtin: None,
        };
        if body.first().is_some_and(|open| open.is(b'(') && !open.space) {
            body = self.parameters(&mut definition, body)?;
        }
        definition.body = self.pieces(&definition, body)?;
        self.check_redefinition(&definition);
        let definition = Rc::new(definition);
        self.macros.set(name.text, Some(definition.clone()));
        Ok(definition)
    }

    fn check_redefinition(&mut self, new: &Macro) {
        let Some(old) = self.macros.get(new.name.text) else { return };
        let out = &self.out;
        if old.directive(&out.interner) == new.directive(&out.interner) {
            return;
        }
        let mut warning = Diagnostic::new(
            Severity::Warning("macro-redefined"),
            Some(out.map.place(out.origin(new.name))),
            format!("'{}' redefined", self.show(new.name)),
        );
        if old.builtin.is_none() {
            let place = Some(out.map.place(out.origin(old.name)));
            warning.notes.push(Diagnostic::new(Severity::Note, place, "the previous definition"));
        }
        self.diagnostics.push(warning);
    }

    /// Reads `( names [...] )` and returns what follows.
    fn parameters<'t>(&self, definition: &mut Macro, line: &'t [Token]) -> Result<&'t [Token]> {
        let Some(close) = line.iter().position(|token| token.is(b')')) else {
            return self.fail(line[0], "missing ')' in macro parameter list");
        };
        let mut names = Vec::new();
        for words in line[1..close].split(|token| token.is(b',')).filter(|_| close > 1) {
            let (name, variadic) = match *words {
                [name] if name.kind == Kind::Identifier => (name.text, false),
                [dots] if dots.text == sym::ELLIPSIS => (sym::VA_ARGS, true),
                [name, dots] if name.kind == Kind::Identifier && dots.text == sym::ELLIPSIS => {
                    (name.text, true)
                }
                _ => {
                    return self
                        .fail(*words.last().unwrap_or(&line[close]), "expected a parameter name");
                }
            };
            if definition.variadic {
                return self.fail(words[0], "expected ')' after '...'");
            }
            if names.contains(&name) {
                return self.fail(
                    words[0],
                    format!("duplicate macro parameter '{}'", self.show(words[0])),
                );
            }
            definition.variadic = variadic;
            names.push(name);
        }
        definition.parameters = Some(names);
        Ok(&line[close + 1..])
    }

    fn pieces(&self, definition: &Macro, mut body: &[Token]) -> Result<Vec<Piece>> {
        let mut pieces: Vec<Piece> = Vec::with_capacity(body.len());
        while let [token, rest @ ..] = body {
            if token.text == sym::PASTE {
                match pieces.last_mut() {
                    Some(left) if !rest.is_empty() => left.pastes = true,
                    _ => {
                        return self.fail(*token, "'##' cannot be at either end of a macro's body");
                    }
                }
                body = rest;
            } else if token.is(b'#') && definition.parameters.is_some() {
                body = rest;
                let operand =
                    if rest.is_empty() { None } else { Some(self.piece(definition, &mut body)?) };
                let Some(operand) = operand.filter(|it| !matches!(it.part, Part::Token)) else {
                    return self.fail(*token, "'#' is not followed by a macro parameter");
                };
                let part = Part::Stringized(Box::new(operand));
                pieces.push(Piece { token: *token, part, pastes: false });
            } else {
                pieces.push(self.piece(definition, &mut body)?);
            }
        }
        Ok(pieces)
    }

    /// Takes a token, a parameter or a `__VA_OPT__` from the front of `body`.
    fn piece(&self, definition: &Macro, body: &mut &[Token]) -> Result<Piece> {
        let token = body[0];
        *body = &body[1..];
        let mut parameters = definition.parameters.iter().flatten();
        let part = if let Some(index) = parameters.position(|&name| name == token.text) {
            Part::Parameter(index)
        } else if token.text == sym::VA_OPT && definition.variadic {
            let Some(close) = closing_parenthesis(body) else {
                return self.fail(token, "__VA_OPT__ needs an operand in parentheses");
            };
            let inside = &body[1..close];
            if let Some(&nested) = inside.iter().find(|inner| inner.text == sym::VA_OPT) {
                return self.fail(nested, "__VA_OPT__ cannot be nested");
            }
            *body = &body[close + 1..];
            Part::Optional(self.pieces(definition, inside)?)
        } else {
            Part::Token
        };
        Ok(Piece { token, part, pastes: false })
    }
}

/// The index of the partner of the `(` that `tokens` start with.
fn closing_parenthesis(tokens: &[Token]) -> Option<usize> {
    tokens.first().filter(|open| open.is(b'('))?;
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
        depth == 0
    })
}
