//! Tokens in, lang-c's syntax tree out.

mod respell;

pub use respell::{marker, source_name};

use crate::{Diagnostic, Severity};
use lang_c::{ast::TranslationUnit, span::Span};
use usher_ir::Visibility;

/// `#pragma weak name`, or `#pragma weak name = target`.
pub struct WeakPragma {
    pub name: String,
    pub target: Option<String>,
}

pub struct Parsed {
    pub unit: TranslationUnit,
    pub weak_pragmas: Vec<WeakPragma>,
}

impl Parsed {
    /// The place of a node for the IR. `compile` fills `Module::files` with every file and line
    /// that this has named.
    pub fn span(&self, _span: Span) -> usher_ir::Span {
        usher_ir::Span::default()
    }

    /// A node's text on one line, for messages: as it was written if it is all in one place, and
    /// otherwise its tokens after expansion.
    pub fn text(&self, _span: Span) -> String {
        String::new()
    }

    pub fn in_system_header(&self, _span: Span) -> bool {
        false
    }

    /// The `#pragma pack` value at the start of a node, in bytes.
    pub fn pack(&self, _span: Span) -> Option<u32> {
        None
    }

    /// The `#pragma GCC visibility` at the start of a node.
    pub fn visibility(&self, _span: Span) -> Option<Visibility> {
        None
    }

    pub fn error(&self, _span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, None, message)
    }

    /// `name` is gcc's name for the warning, without the `-W`.
    pub fn warning(&self, _span: Span, name: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning(name), None, message)
    }

    pub fn note(&self, _span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, None, message)
    }
}
