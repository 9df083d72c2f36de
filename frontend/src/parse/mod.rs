//! Tokens in, lang-c's syntax tree out, with the way from its nodes back to the source.
//!
//! `words` tells keywords from names, `respell` writes text that lang-c takes, and `prune` drops
//! what the program does not use of its system headers.

mod names;
mod pragma;
mod prune;
mod respell;
mod spell;
mod text;
mod words;

pub use names::{marker, source_name};
pub use pragma::WeakPragma;

use crate::preprocess::{Kind, Result, TokenStream};
use crate::source::{Extent, displayable};
use crate::{Diagnostic, Diagnostics, Severity, Standard};
use index_vec::IndexVec;
use lang_c::ast::{ExternalDeclaration, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};
use lang_c::span::Span;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use usher_ir::{FileId, Name, SourceFile, Visibility};

pub struct Parsed {
    pub unit: TranslationUnit,
    pub weak_pragmas: Vec<WeakPragma>,
    stream: TokenStream,
    text: text::Text,
    pragmas: pragma::States,
    files: RefCell<Files>,
}

/// The files and lines that the IR's spans name.
#[derive(Default)]
struct Files {
    list: IndexVec<FileId, SourceFile>,
    ids: FxHashMap<Name, FileId>,
}

impl Files {
    fn id(&mut self, path: &Name) -> FileId {
        let new = || SourceFile { path: path.clone(), ..SourceFile::default() };
        *self.ids.entry(path.clone()).or_insert_with(|| self.list.push(new()))
    }
}

pub fn parse(
    stream: TokenStream,
    standard: Standard,
    diagnostics: &mut Diagnostics,
) -> Result<Parsed> {
    let (pragmas, weak_pragmas) = pragma::read(&stream, diagnostics);
    let text = prune::prune(&stream, respell::respell(&stream, standard, diagnostics)?);
    let mut unit = match parse_preprocessed(&Config::with_gcc(), text.source.clone()) {
        Ok(parse) => parse.unit,
        Err(error) => return Err(syntax_error(&stream, &text, error.offset)),
    };
    for declaration in &mut unit.0 {
        // `respell` repeats some parameters of a prototype here, for lang-c's benefit.
        if let ExternalDeclaration::FunctionDefinition(function) = &mut declaration.node {
            function
                .node
                .declarations
                .retain(|it| !text.source[it.span.start..].starts_with(respell::REPEATED));
        }
    }
    let mut files = Files::default();
    files.id(&stream.main_name);
    Ok(Parsed { unit, weak_pragmas, stream, text, pragmas, files: RefCell::new(files) })
}

/// The little that `respell` lets through and lang-c rejects.
fn syntax_error(stream: &TokenStream, text: &text::Text, offset: usize) -> Box<Diagnostic> {
    let (index, _) = text.tokens(Span::span(offset.saturating_sub(1), offset)).unwrap_or_default();
    let token = stream.tokens[index];
    let shown = stream.interner.show(token);
    let message = match token.kind {
        Kind::Number => format!("invalid number '{shown}'"),
        Kind::Punctuator if shown.ends_with('=') => {
            format!("the left operand of '{shown}' is not an lvalue")
        }
        _ => format!("unexpected '{shown}'"),
    };
    stream.error(token, message)
}

impl Parsed {
    /// The place of a node for the IR. Inside a macro that is the outermost invocation, unless the
    /// node is all in an argument on the invocation's first line.
    pub fn span(&self, span: Span) -> usher_ir::Span {
        let Some(extent) = self.extent(span) else { return usher_ir::Span::default() };
        let location = self.stream.map.locate(extent.start);
        let mut files = self.files.borrow_mut();
        let file = files.id(&location.region.name);
        files.list[file]
            .lines
            .entry(location.line)
            .or_insert_with(|| displayable(location.line_text).into());
        // The last token may be in another file.
        let length = location.cut(extent.end.wrapping_sub(extent.start));
        usher_ir::Span { file, line: location.line, column: location.column, length }
    }

    /// Every file and line that [`Parsed::span`] has named.
    pub fn into_files(self) -> IndexVec<FileId, SourceFile> {
        self.files.into_inner().list
    }

    fn extent(&self, span: Span) -> Option<Extent> {
        let (first, last) = self.text.tokens(span)?;
        let line = |extent: Extent| self.stream.map.locate(extent.start).line;
        Some(
            self.stream
                .extent(first, last, |invocation, inner| line(invocation.extent) == line(inner)),
        )
    }

    /// A node's text on one line, for messages: as it was written if it is all in one place, and
    /// otherwise its tokens after expansion.
    pub fn text(&self, span: Span) -> String {
        let Some((first, last)) = self.text.tokens(span) else { return String::new() };
        let stream = &self.stream;
        let extent = stream.extent(first, last, |_, _| true);
        // The text of an invocation says too much if the node is only a part of its expansion.
        let is_within = |index| {
            stream.invocation(index).is_none_or(|it| {
                it.extent.start < extent.start
                    || (first <= it.tokens.start && it.tokens.end <= last + 1)
            })
        };
        match stream.map.text(extent) {
            Some(text) if is_within(first) && is_within(last) && !text.contains(&b'\n') => {
                displayable(text)
            }
            _ => displayable(&stream.interner.join(&stream.tokens[first..=last])),
        }
    }

    pub fn in_system_header(&self, span: Span) -> bool {
        self.extent(span).is_some_and(|extent| self.stream.map.locate(extent.start).region.system)
    }

    /// The `#pragma pack` value at the start of a node, in bytes.
    pub fn pack(&self, span: Span) -> Option<u32> {
        self.pragmas.at(self.text.tokens(span)?.0).pack
    }

    /// The `#pragma GCC visibility` at the start of a node.
    pub fn visibility(&self, span: Span) -> Option<Visibility> {
        self.pragmas.at(self.text.tokens(span)?.0).visibility
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.diagnostic(Severity::Error, span, message.into())
    }

    /// `name` is gcc's name for the warning, without the `-W`.
    pub fn warning(
        &self,
        span: Span,
        name: &'static str,
        message: impl Into<String>,
    ) -> Diagnostic {
        let ignored = self.text.tokens(span).is_some_and(|(at, _)| self.pragmas.ignores(at, name));
        let severity = if ignored { Severity::Ignored } else { Severity::Warning(name) };
        self.diagnostic(severity, span, message.into())
    }

    pub fn note(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.diagnostic(Severity::Note, span, message.into())
    }

    fn diagnostic(&self, severity: Severity, span: Span, message: String) -> Diagnostic {
        let Some((first, last)) = self.text.tokens(span) else {
            return Diagnostic::new(severity, None, message);
        };
        let extent = self.stream.extent(first, last, |_, _| true);
        self.stream.diagnostic(severity, extent, self.stream.tokens[first], message)
    }
}
