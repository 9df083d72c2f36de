//! An explanation as plain data. What is serialised here is `usher explain --json`.

use serde::Serialize;
use usher_ir::{Block, FuncId, Function, Name, Span, Value};

/// What became of one statement's shadow operation, and why.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Decision {
    #[serde(flatten)]
    pub place: Place,
    /// The function that the code was inlined into, with the place of its outermost call.
    pub inlined_into: Option<Place>,
    pub subject: Subject,
    /// In TinyC.
    pub statement: String,
    pub outcome: Outcome,
    pub rules: Vec<&'static str>,
    /// `⊥` or `⊤`.
    pub gamma: Option<char>,
    /// In the notation of Figure 7. If it was removed, as full instrumentation has it.
    pub operation: Option<String>,
    pub notes: Vec<Note>,
    /// What the operation is kept for.
    pub needed_by: Option<Note>,
    /// A shortest path from the root F, which is left out.
    pub path: Vec<Step>,
}

impl Decision {
    pub(super) fn new(place: Place, subject: Subject, statement: String) -> Decision {
        Decision {
            place,
            inlined_into: None,
            subject,
            statement,
            outcome: Outcome::Followed,
            rules: Vec::new(),
            gamma: None,
            operation: None,
            notes: Vec::new(),
            needed_by: None,
            path: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Check,
    Load,
    Store,
    Allocation,
    Call,
    Value,
    /// A function's entry or exit, or a join of memory versions.
    Border,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Kept,
    /// Kept, but only in the slow version.
    Slow,
    Removed,
    /// A rule fired that has no operation of its own.
    Followed,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Kept => "kept",
            Outcome::Slow => "slow",
            Outcome::Removed => "removed",
            Outcome::Followed => "followed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Note {
    pub rule: Option<&'static str>,
    pub text: String,
    pub place: Option<Place>,
}

impl Note {
    pub(super) fn new(text: impl Into<String>) -> Note {
        Note { rule: None, text: text.into(), place: None }
    }

    pub(super) fn ruled(rule: &'static str, text: impl Into<String>) -> Note {
        Note { rule: Some(rule), ..Note::new(text) }
    }

    pub(super) fn at(self, place: impl Into<Option<Place>>) -> Note {
        Note { place: place.into(), ..self }
    }
}

/// A node on a path, and how the undefined value gets there.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Step {
    pub node: String,
    pub text: String,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Place {
    pub file: Name,
    pub line: u32,
    pub column: u32,
    /// As the source has it, also where it was inlined.
    pub function: Name,
    #[serde(skip)]
    pub span: Span,
    /// `None` for code that the optimiser has removed.
    #[serde(skip)]
    pub anchor: Option<(FuncId, Anchor)>,
}

/// One statement of a function's TinyC text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    Header,
    /// The φs of a block's memory versions.
    Join(Block),
    Instruction(Value),
    Terminator(Block),
}

impl Anchor {
    /// In the order of the text.
    pub fn all(body: &Function) -> impl Iterator<Item = Anchor> {
        let blocks = body.blocks.iter_enumerated().flat_map(|(block, data)| {
            let insts = data.insts.iter().map(|&inst| Anchor::Instruction(inst));
            [Anchor::Join(block)].into_iter().chain(insts).chain([Anchor::Terminator(block)])
        });
        [Anchor::Header].into_iter().chain(blocks)
    }
}
