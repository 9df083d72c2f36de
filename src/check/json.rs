//! Findings as JSON. `docs/check.md` lists the fields.

use super::path;
use serde_json::{Value, json};
use usher_ir::Module;
use usher_midend::check::{Confidence, Extent, Finding, Report, Step};

pub fn report(module: &Module, report: &Report) -> Value {
    let findings: Vec<Value> = report.findings.iter().map(|each| finding(module, each)).collect();
    json!({ "findings": findings, "functions": report.functions, "unfinished": report.unfinished })
}

fn finding(module: &Module, finding: &Finding) -> Value {
    let with_depth = |each: &Step| {
        let mut object = step(module, each);
        object["depth"] = each.depth.into();
        object
    };
    let mut object = step(module, &finding.at);
    object["check"] = finding.check.name().into();
    object["confidence"] = confidence(finding).into();
    object["path"] = finding.path.iter().map(with_depth).collect();
    if let Some(extent) = finding.extent {
        object["leaks_on"] = if extent == Extent::AllPaths { "all" } else { "some" }.into();
    }
    object
}

pub fn confidence(finding: &Finding) -> &'static str {
    match finding.confidence {
        Confidence::Likely => "likely",
        Confidence::Possible => "may",
    }
}

fn step(module: &Module, step: &Step) -> Value {
    json!({
        "file": path(module, step.span),
        "line": step.span.line,
        "column": step.span.column.max(1),
        "function": &*step.function,
        "message": step.message,
    })
}
