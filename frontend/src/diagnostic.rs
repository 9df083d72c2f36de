//! Errors and warnings as data, and their text.
//!
//! A diagnostic holds all that it prints, so it outlives the sources that it speaks of.

use crate::WarningOptions;
use std::fmt;
use usher_ir::Name;

/// Errors after these mostly follow from earlier ones.
const MAX_ERRORS: usize = 20;
/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// With its name, as in `-Wno-NAME`.
    Warning(&'static str),
    /// A warning that a pragma has turned off. It is never recorded.
    Ignored,
    Note,
}

/// Some bytes of a source line. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub path: Name,
    pub line: u32,
    pub column: u32,
    pub length: u32,
    /// The whole line.
    pub text: String,
    /// The file and line of each `#include` that led here, the innermost first.
    pub included_from: Vec<(Name, u32)>,
    pub in_system_header: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub place: Option<Place>,
    pub message: String,
    pub notes: Vec<Diagnostic>,
}

impl Diagnostic {
    pub fn new(severity: Severity, place: Option<Place>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, place, message: message.into(), notes: Vec::new() }
    }

    pub fn error(place: Option<Place>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, place, message)
    }

    #[must_use]
    pub fn with_note(mut self, note: Diagnostic) -> Diagnostic {
        self.notes.push(note);
        self
    }
}

/// The diagnostics of one translation unit, in the order in which they were found.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    policy: Box<WarningOptions>,
}

impl Diagnostics {
    pub fn new(policy: &WarningOptions) -> Diagnostics {
        Diagnostics { list: Vec::new(), errors: 0, policy: Box::new(policy.clone()) }
    }

    /// Records a diagnostic, after `-w`, `-Werror` and their kin have had their say.
    pub fn push(&mut self, mut diagnostic: Diagnostic) {
        if let Severity::Warning(name) = diagnostic.severity {
            let policy = &self.policy;
            let listed = |names: &[String]| names.iter().any(|listed| listed == name);
            let in_system_header = diagnostic.place.as_ref().is_some_and(|at| at.in_system_header);
            // A `#warning` is meant for the header's user.
            if policy.silent || listed(&policy.disabled) || (in_system_header && name != "cpp") {
                return;
            }
            if listed(&policy.errors) || (policy.all_errors && !listed(&policy.not_errors)) {
                diagnostic.severity = Severity::Error;
                diagnostic.message += &format!(" [-Werror={name}]");
            }
        }
        if diagnostic.severity == Severity::Ignored
            || self.is_full()
            || self.list.last() == Some(&diagnostic)
        {
            return;
        }
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        self.list.push(diagnostic);
    }

    /// Ends a stage, which has failed if it gave up or if it reported an error on the way.
    pub(crate) fn conclude<T>(
        mut self,
        outcome: Result<T, Box<Diagnostic>>,
    ) -> Result<(T, Self), Self> {
        match outcome {
            Ok(value) if !self.has_errors() => return Ok((value, self)),
            Ok(_) => {}
            Err(error) => self.push(*error),
        }
        Err(self)
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether there are so many errors that no more are recorded.
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_ERRORS
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }
}

/// Every line of the text ends in a newline.
impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.list.iter().try_for_each(|diagnostic| diagnostic.fmt(f))?;
        if self.is_full() {
            writeln!(f, "usher: stopped after {MAX_ERRORS} errors")?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostics {}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Some(place) => {
                if self.severity != Severity::Note {
                    write_include_chain(f, &place.included_from)?;
                }
                write!(f, "{}:{}:{}: ", place.path, place.line, place.column)?;
            }
            None => write!(f, "usher: ")?,
        }
        match self.severity {
            Severity::Error => writeln!(f, "error: {}", self.message)?,
            Severity::Warning(name) => writeln!(f, "warning: {} [-W{name}]", self.message)?,
            Severity::Note | Severity::Ignored => writeln!(f, "note: {}", self.message)?,
        }
        if let Some(place) = &self.place {
            write_snippet(f, place)?;
        }
        self.notes.iter().try_for_each(|note| note.fmt(f))
    }
}

fn write_include_chain(f: &mut fmt::Formatter, chain: &[(Name, u32)]) -> fmt::Result {
    // A file that includes itself would repeat one line up to the depth limit.
    let mut chain = chain.to_vec();
    chain.dedup();
    for (index, (path, line)) in chain.iter().enumerate() {
        let lead = if index == 0 { "In file included" } else { "" };
        let end = if index + 1 == chain.len() { ':' } else { ',' };
        writeln!(f, "{lead:16} from {path}:{line}{end}")?;
    }
    Ok(())
}

fn write_snippet(f: &mut fmt::Formatter, place: &Place) -> fmt::Result {
    let text = &place.text;
    let start = text.floor_char_boundary(place.column.saturating_sub(1) as usize);
    let end = text.floor_char_boundary(start + place.length as usize);
    let first = text.floor_char_boundary(start.saturating_sub(CONTEXT));
    let last = text.floor_char_boundary(start + CONTEXT);
    let before = if first > 0 { "..." } else { "" };
    let after = if last < text.len() { "..." } else { "" };
    // Control characters could drive the terminal.
    let shown = text[first..last].replace(|c: char| c.is_control() && c != '\t', " ");
    writeln!(f, "{:5} | {before}{shown}{after}", place.line)?;
    let blank = |c| if c == '\t' { '\t' } else { ' ' };
    let indent: String = before.chars().chain(text[first..start].chars()).map(blank).collect();
    let tildes = "~".repeat(text[start..end.min(last)].chars().count().saturating_sub(1));
    let gutter = place.line.to_string().len().max(5);
    writeln!(f, "{:gutter$} | {indent}^{tildes}", "")
}
