//! Findings as a compiler prints its warnings, with the value's path as notes.

use super::path;
use usher_ir::{Module, Span};
use usher_midend::check::{Confidence, Finding, Report};

pub fn findings(module: &Module, report: &Report) -> String {
    report.findings.iter().map(|each| finding(module, each)).collect::<Vec<_>>().join("\n")
}

fn finding(module: &Module, finding: &Finding) -> String {
    let place = |span: Span| format!("{}:{}:{}", path(module, span), span.line, span.column.max(1));
    let (at, check) = (&finding.at, finding.check.name());
    let doubt = if finding.confidence == Confidence::Possible { " (may)" } else { "" };
    let mut text = format!("{}: warning: {}{doubt} [{check}]\n", place(at.span), at.message);
    text += &quote(module, at.span).unwrap_or_default();
    for step in &finding.path {
        text += &format!("  {}: {}{}\n", place(step.span), "  ".repeat(step.depth), step.message);
    }
    text
}

/// The source line, with the span marked under it.
fn quote(module: &Module, span: Span) -> Option<String> {
    let line = module.source_line(span)?;
    let before = line.get(..span.column.checked_sub(1)? as usize)?;
    let gap: String = before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
    let marks = "^".repeat(module.source_text(span).map_or(1, |it| it.chars().count().max(1)));
    let number = format!("{:5}", span.line);
    Some(format!("{number} | {line}\n{} | {gap}{marks}\n", " ".repeat(number.len())))
}

pub fn summary(report: &Report) -> String {
    let counted = |count: usize, what: &str| match count {
        0 => format!("no {what}s"),
        1 => format!("1 {what}"),
        _ => format!("{count} {what}s"),
    };
    let (findings, functions) =
        (counted(report.findings.len(), "finding"), counted(report.functions, "function"));
    match report.unfinished {
        0 => format!("usher: {findings} in {functions}\n"),
        left => format!("usher: {findings} in {functions}; the budget cut {left} of them short\n"),
    }
}
