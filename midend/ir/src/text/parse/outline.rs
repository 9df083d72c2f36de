//! Cuts the tokens into top-level items, so that every symbol and file can be known before any
//! of them is named.

use super::cursor::Cursor;
use super::error::Parsed;
use super::lexer::{Kind, Token};

#[derive(Default)]
pub(super) struct Outline<'a> {
    /// `tinyc`, `checks` and `file`.
    pub directives: Vec<Cursor<'a>>,
    /// Definitions, declarations, constructors and destructors, in their order.
    pub items: Vec<Cursor<'a>>,
    /// What stands outside any item: the body of `main`.
    pub statements: Vec<Token<'a>>,
}

pub(super) fn outline<'a>(mut rest: &'a [Token<'a>]) -> Parsed<Outline<'a>> {
    let mut outline = Outline::default();
    let mut between_statements = true;
    while let Some(&first) = rest.first() {
        let second = Cursor::new(rest).ahead(1).kind;
        let (list, length) = match (first.text, second) {
            ("def", _) => (&mut outline.items, braced(rest)?),
            ("file", Kind::Number) if between_statements => {
                (&mut outline.directives, braced(rest)?)
            }
            ("tinyc", Kind::Number) | ("checks", Kind::Word) if between_statements => {
                (&mut outline.directives, declaration(rest))
            }
            ("data" | "alias" | "places" | "constructor" | "destructor", Kind::Symbol)
            | ("import", Kind::Word)
                if between_statements =>
            {
                (&mut outline.items, declaration(rest))
            }
            _ => {
                between_statements =
                    first.is(";") || first.is("...") || first.kind == Kind::Location;
                outline.statements.push(first);
                rest = &rest[1..];
                continue;
            }
        };
        list.push(Cursor::new(&rest[..length]));
        rest = &rest[length..];
    }
    Ok(outline)
}

/// The number of tokens up to a semicolon and its location.
fn declaration(tokens: &[Token]) -> usize {
    let end = tokens.iter().position(|token| token.is(";")).map_or(tokens.len(), |at| at + 1);
    end + usize::from(tokens.get(end).is_some_and(|token| token.kind == Kind::Location))
}

/// The number of tokens up to the brace that closes the first one.
fn braced(tokens: &[Token]) -> Parsed<usize> {
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "{" => depth += 1,
            "}" if depth <= 1 => return Ok(at + 1),
            "}" => depth -= 1,
            _ => {}
        }
    }
    Err(tokens[0].fault(format!("this `{}` has no closing `}}`", tokens[0].text)))
}
