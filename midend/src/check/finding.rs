//! What a check has found, and the choice of one finding for each fault.

use rustc_hash::FxHashSet;
use usher_ir::{Function, Loc, Module, Name, Span, Use};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Check {
    Uninit,
    Leak,
    DoubleFree,
    UseAfterFree,
    FileLeak,
    Taint,
}

impl Check {
    pub const ALL: [Check; 6] = [
        Check::Uninit,
        Check::Leak,
        Check::DoubleFree,
        Check::UseAfterFree,
        Check::FileLeak,
        Check::Taint,
    ];

    /// The spelling in `--checks`.
    pub fn name(self) -> &'static str {
        match self {
            Check::Uninit => "uninit",
            Check::Leak => "leak",
            Check::DoubleFree => "double-free",
            Check::UseAfterFree => "use-after-free",
            Check::FileLeak => "file-leak",
            Check::Taint => "taint",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Confidence {
    /// It happens on a path whose conditions agree with one another.
    Likely,
    /// The analysis could not rule it out.
    Possible,
}

/// On which of the paths from its allocation something leaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    AllPaths,
    SomePaths,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub check: Check,
    pub confidence: Confidence,
    /// Where the finding stands, with its message.
    pub at: Step,
    /// From the value's source to its sink.
    pub path: Vec<Step>,
    /// Only for leaks.
    pub extent: Option<Extent>,
    /// Findings that blame one line are one fault, though they may show in several callees.
    pub(super) blame: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub span: Span,
    pub function: Name,
    /// How many calls deep it is, counted from the outermost step of its path.
    pub depth: usize,
    pub message: String,
}

impl Step {
    pub(super) fn new(body: &Function, loc: Loc, message: String) -> Step {
        let span = if loc.span.line == 0 { body.span } else { loc.span };
        Step { span, function: body.frames[loc.frame].function.clone(), depth: 0, message }
    }
}

/// The source text of a span in backticks, or `otherwise` if it has none that fits a message.
pub fn quote(module: &Module, span: Span, otherwise: &str) -> String {
    const LONGEST: usize = 60;
    let is_whole = |text: &&str| text.matches('(').count() == text.matches(')').count();
    match module.source_text(span).map(str::trim).filter(|text| !text.is_empty()) {
        Some(text) if text.len() <= LONGEST && is_whole(&text) => format!("`{text}`"),
        Some(text) => match text.split_once('(') {
            Some((head, _)) if (1..LONGEST).contains(&head.len()) => format!("`{head}(...)`"),
            _ => otherwise.into(),
        },
        None => otherwise.into(),
    }
}

/// Keeps the most certain and then the shortest finding of each fault, and sorts them.
pub fn settle(module: &Module, mut findings: Vec<Finding>) -> Vec<Finding> {
    let path = |span: Span| module.files.get(span.file).map(|file| file.path.clone());
    findings.sort_by_key(|it| (it.confidence, it.extent == Some(Extent::AllPaths), it.path.len()));
    let mut seen = FxHashSet::default();
    findings.retain(|it| {
        // Two allocations on a line are two leaks, where two uses on a line are one fault.
        let column = it.extent.map(|_| it.blame.column);
        seen.insert((it.check, path(it.blame), it.blame.line, column))
    });
    findings.sort_by_cached_key(|it| {
        (path(it.at.span), it.at.span.line, it.at.span.column, it.check, it.blame)
    });
    findings
}

/// What happens at the span of an instruction that makes undefined bits.
pub fn birth(module: &Module, span: Span) -> String {
    match module.source_text(span) {
        Some("}") => "the function ends here and returns no value".into(),
        Some(text) if text.contains(['(', ' ']) => {
            format!("{} gives memory that is not initialised", quote(module, span, "this"))
        }
        _ => format!("{} is declared with no value", quote(module, span, "a variable")),
    }
}

/// The message for the use of an undefined value at a check's span.
pub fn undefined_use(module: &Module, span: Span, kind: Use) -> String {
    let what = |otherwise| quote(module, span, otherwise);
    match kind {
        Use::Branch => format!("the branch on {} depends on an uninitialised value", what("this")),
        Use::Address => format!("the address of {} is uninitialised", what("this access")),
        Use::Divisor => format!("the divisor in {} is uninitialised", what("this division")),
        Use::Size => format!("the size {} is uninitialised", what("here")),
        Use::Argument => format!("the argument {} is uninitialised", what("here")),
        Use::Return => format!("the returned value {} is uninitialised", what("here")),
    }
}
