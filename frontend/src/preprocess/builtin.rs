//! The macros and operators whose value is computed: `__LINE__`, `defined`, `__has_include`…

use super::define::Macro;
use super::{Kind, Preprocessor, Result, Token, clock, literal};
use crate::check::{has_attribute, has_builtin};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    File,
    FileName,
    BaseFile,
    Line,
    IncludeLevel,
    Counter,
    Date,
    Time,
    Timestamp,
    Pragma,
    HasInclude,
    HasIncludeNext,
    HasFeature,
    HasAttribute,
    HasStandardAttribute,
    HasCompilerFunction,
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__LINE__", Builtin::Line),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__TIMESTAMP__", Builtin::Timestamp),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_feature", Builtin::HasFeature),
    ("__has_extension", Builtin::HasFeature),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasStandardAttribute),
    ("__has_builtin", Builtin::HasCompilerFunction),
];

const FEATURES: &[&str] = &[
    "c_alignas",
    "c_alignof",
    "c_atomic",
    "c_generic_selections",
    "c_static_assert",
    "c_thread_local",
];

/// C23 6.7.13
const STANDARD_ATTRIBUTES: &[&str] =
    &["deprecated", "fallthrough", "maybe_unused", "nodiscard", "noreturn", "_Noreturn"];

/// An attribute `__packed__` is `packed`.
pub fn without_underscores(name: &str) -> &str {
    let bare = name.strip_prefix("__").and_then(|name| name.strip_suffix("__"));
    bare.filter(|bare| bare.starts_with(|c: char| c == '_' || c.is_ascii_alphabetic()))
        .unwrap_or(name)
}

/// Whether `[[vendor::name]]` means `__attribute__((name))`.
pub fn is_known_vendor(vendor: &str) -> bool {
    matches!(without_underscores(vendor), "gnu" | "clang")
}

impl Preprocessor<'_> {
    pub(super) fn define_builtins(&mut self) {
        for &(name, builtin) in BUILTINS {
            let name = Token::new(Kind::Identifier, self.out.interner.intern(name.as_bytes()), 0);
            let (body, written, builtin) = (Vec::new(), Vec::new(), Some(builtin));
            let definition =
                Macro { name, parameters: None, variadic: false, body, written, builtin };
            self.macros.set(name.text, Some(Rc::new(definition)));
        }
    }

    /// `None` for `_Pragma`, which waits until it reaches the output.
    pub(super) fn builtin_value(&mut self, builtin: Builtin, name: Token) -> Result<Option<Token>> {
        let number = match builtin {
            Builtin::Pragma => return Ok(None),
            Builtin::File | Builtin::FileName | Builtin::BaseFile => {
                return Ok(Some(self.string_token(name, &self.file_macro(builtin, name))));
            }
            Builtin::Date | Builtin::Time | Builtin::Timestamp => {
                let text = clock::text(builtin, self.options.source_date_epoch);
                return Ok(Some(self.string_token(name, &text)));
            }
            Builtin::Line => self.out.map.locate(self.out.origin(name).start).line,
            Builtin::IncludeLevel => self.files.len() as u32 - 1,
            Builtin::Counter => {
                self.counter += 1;
                self.counter - 1
            }
            Builtin::HasInclude | Builtin::HasIncludeNext => {
                let operand = self.operand(name, true)?;
                self.has_include(name, &operand, builtin == Builtin::HasIncludeNext)?.into()
            }
            _ => self.query(builtin, name)?,
        };
        Ok(Some(self.number_token(name, number)))
    }

    /// `defined NAME` or `defined ( NAME )`
    pub(super) fn defined_operator(&mut self, operator: Token) -> Result<Token> {
        let first = self.next_unexpanded()?;
        let name = if first.is(b'(') { self.next_unexpanded()? } else { first };
        if name.kind != Kind::Identifier {
            return self.fail(operator, "'defined' needs a macro name");
        }
        if first.is(b'(') && !self.next_unexpanded()?.is(b')') {
            return self.fail(name, "missing ')' after 'defined'");
        }
        Ok(self.number_token(operator, self.macros.is_defined(name.text).into()))
    }

    /// The tokens in the parentheses after an operator.
    pub(super) fn operand(&mut self, operator: Token, expand: bool) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        if self.next_expanded()?.is(b'(') {
            loop {
                match if expand { self.next_expanded()? } else { self.next_unexpanded()? } {
                    token if token.is(b')') && !tokens.is_empty() => return Ok(tokens),
                    token if token.is(b')') || token.kind == Kind::End => break,
                    token => tokens.push(token),
                }
            }
        }
        self.fail(operator, format!("'{}' needs an operand in parentheses", self.show(operator)))
    }

    fn query(&mut self, builtin: Builtin, operator: Token) -> Result<u32> {
        let operand = self.operand(operator, false)?;
        let words: Vec<String> = operand.iter().map(|&token| self.show(token)).collect();
        let (vendor, name) = match &words[..] {
            [name] if operand[0].kind == Kind::Identifier => (None, name),
            [vendor, _, _, name] if operand[1].is(b':') && operand[2].is(b':') => {
                (Some(vendor), name)
            }
            _ => return self.fail(operand[0], format!("'{}' needs a name", self.show(operator))),
        };
        let bare = without_underscores(name);
        Ok(match (builtin, vendor) {
            (Builtin::HasCompilerFunction, _) => has_builtin(name).into(),
            (Builtin::HasFeature, _) if bare == "memory_sanitizer" => self.options.sanitize.into(),
            (Builtin::HasFeature, _) => FEATURES.contains(&bare).into(),
            (Builtin::HasStandardAttribute, None) if STANDARD_ATTRIBUTES.contains(&bare) => 202311,
            (Builtin::HasStandardAttribute, None) => 0,
            _ => (vendor.is_none_or(|it| is_known_vendor(it)) && has_attribute(bare)).into(),
        })
    }

    fn file_macro(&self, builtin: Builtin, name: Token) -> String {
        let current = &self.out.map.locate(self.out.origin(name).start).region.name;
        let path = match builtin {
            Builtin::FileName => return current.rsplit('/').next().unwrap_or_default().to_owned(),
            Builtin::BaseFile => &self.out.main_name,
            _ => current,
        };
        let mut maps = self.options.macro_prefix_map.iter().rev();
        let mapped = maps.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)));
        mapped.unwrap_or_else(|| path.to_string())
    }

    fn number_token(&mut self, at: Token, value: u32) -> Token {
        self.computed_token(at, Kind::Number, value.to_string().as_bytes())
    }

    fn string_token(&mut self, at: Token, value: &str) -> Token {
        self.computed_token(at, Kind::String, &literal::quote(value.as_bytes()))
    }

    fn computed_token(&mut self, at: Token, kind: Kind, text: &[u8]) -> Token {
        Token { kind, text: self.out.interner.intern(text), ..at }
    }
}
