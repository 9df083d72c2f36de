//! A program in, its runs and the kind of their disagreement out.

use super::clang::Clang;
use super::run::{End, Run, Runner};
use super::subject::Subject;
use crate::error::{Error, Result};
use serde::Serialize;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Guidance,
    ShadowRules,
    CodeGeneration,
    MsanApproximates,
}

impl Kind {
    /// `ours` differs from a witness, and `unguided` is the same build with `-fguidance=none`.
    pub fn of(ours: &Run, unguided: &Run, interpreter: &Run, witness: &Run) -> Kind {
        let is_confirmed = ours.agrees_with(interpreter);
        let reference =
            if interpreter.has_verdict() && !is_confirmed { interpreter } else { witness };
        let verdicts_differ =
            ours.has_verdict() && reference.has_verdict() && ours.report() != reference.report();
        // A program that prints addresses or the time differs even from itself.
        let guidance_matters = unguided.has_verdict()
            && !ours.agrees_with(unguided)
            && (unguided.end != ours.end || unguided.agrees_with(reference));
        match () {
            () if guidance_matters => Kind::Guidance,
            () if verdicts_differ && is_confirmed => Kind::MsanApproximates,
            () if verdicts_differ => Kind::ShadowRules,
            () => Kind::CodeGeneration,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Guidance => "usher's guidance",
            Kind::ShadowRules => "usher's shadow rules",
            Kind::CodeGeneration => "usher's code generation",
            Kind::MsanApproximates => "MemorySanitizer approximates",
        }
    }

    pub fn reason(self) -> &'static str {
        match self {
            Kind::Guidance => "With -fguidance=none the result is another.",
            Kind::ShadowRules => "The verdicts differ, with or without guidance.",
            Kind::CodeGeneration => {
                "The runs differ in more than their reports. Other undefined behaviour, or output \
                 that changes from run to run, has this effect too."
            }
            Kind::MsanApproximates => {
                "The interpreter confirms usher's verdict. spec/memory-sanitizer.md lists the known places."
            }
        }
    }
}

#[derive(Serialize)]
pub struct Comparison {
    pub agree: bool,
    pub kind: Option<Kind>,
    /// The kind and how each run ended, without lines and numbers. A reduction keeps it.
    pub shape: String,
    pub usher: Run,
    pub clang: Option<Run>,
    pub unguided: Option<Run>,
    pub interpreter: Option<Run>,
    /// For all builds and runs together.
    #[serde(skip)]
    pub took: Duration,
}

/// Without `clang`, the witness is the interpreter.
pub fn compare(subject: &Subject, clang: Option<&Clang>, runner: &Runner) -> Result<Comparison> {
    let start = Instant::now();
    let usher = subject.run(&[], runner)?;
    let witness = match clang {
        Some(clang) => clang.run(subject, runner)?,
        None if matches!(usher.end, End::Failed(_)) && !is_internal_error(&usher) => usher.clone(),
        None => subject.interpret(),
    };
    if !witness.has_verdict() {
        let name = if clang.is_some() { "clang's build" } else { "the interpreter" };
        return Err(Error::new(format!("nothing to compare with, since {name} {}", witness.end)));
    }
    let (mut kind, mut unguided) = (None, None);
    let mut interpreter = clang.is_none().then(|| witness.clone());
    if !usher.agrees_with(&witness) {
        let unguided = unguided.insert(subject.run(&["-fguidance=none"], runner)?);
        let interpreter = interpreter.get_or_insert_with(|| subject.interpret());
        kind = Some(Kind::of(&usher, unguided, interpreter, &witness));
    }
    let clang = clang.map(|_| witness);
    let runs = [Some(&usher), clang.as_ref(), unguided.as_ref(), interpreter.as_ref()];
    let ends: Vec<&str> = runs.into_iter().flatten().map(outline).collect();
    let shape = format!("{}: {}", kind.map_or("agreement", Kind::name), ends.join(", "));
    Ok(Comparison {
        agree: kind.is_none(),
        kind,
        shape,
        usher,
        clang,
        unguided,
        interpreter,
        took: start.elapsed(),
    })
}

fn is_internal_error(run: &Run) -> bool {
    matches!(&run.end, End::Failed(reason) if reason.contains("internal error"))
}

fn outline(run: &Run) -> &'static str {
    match run.end {
        End::Exit(129..) => "signal",
        End::Exit(_) => "exit",
        End::Report(_) => "report",
        End::TimedOut => "limit",
        End::Failed(_) if is_internal_error(run) => "internal error",
        End::Failed(_) => "failure",
    }
}
