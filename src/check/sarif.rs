//! Findings as a SARIF 2.1.0 log, each with its path as a code flow.

use super::{json, path};
use serde_json::{Value, json};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use usher_ir::{Module, Span};
use usher_midend::check::{Check, Confidence, Finding, Report, Step};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// Stands for the working directory in relative paths.
const ROOT: &str = "SRCROOT";

struct Writer<'a> {
    module: &'a Module,
    directory: &'a Path,
}

pub fn log(module: &Module, report: &Report) -> Value {
    let directory = std::env::current_dir().unwrap_or("/".into());
    let writer = Writer { module, directory: &directory };
    let results: Vec<Value> = report.findings.iter().map(|each| writer.result(each)).collect();
    let driver = json!({
        "name": "usher",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": Check::ALL.map(rule),
    });
    let run = json!({
        "tool": { "driver": driver },
        "originalUriBaseIds": { ROOT: { "uri": format!("file://{}", encode(&directory.join(""))) } },
        "columnKind": "unicodeCodePoints",
        "results": results,
    });
    json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] })
}

fn rule(check: Check) -> Value {
    let (text, weakness) = match check {
        Check::Uninit => ("An uninitialised value is used.", 457),
        Check::Leak => ("Memory is not freed before the last pointer to it is lost.", 401),
        Check::DoubleFree => ("Memory is freed twice, or a file is closed twice.", 415),
        Check::UseAfterFree => ("Memory or a file is used after it was released.", 416),
        Check::FileLeak => ("A file is not closed before the last handle to it is lost.", 775),
        Check::Taint => ("Untrusted data reaches a place where it must not be.", 20),
    };
    json!({
        "id": check.name(),
        "shortDescription": { "text": text },
        "properties": { "tags": [format!("external/cwe/cwe-{weakness:03}")] },
    })
}

impl Writer<'_> {
    fn result(&self, finding: &Finding) -> Value {
        let in_flow = |step: &Step| {
            let mut location = self.location(step);
            location["message"] = message(step);
            json!({ "location": location, "nestingLevel": step.depth })
        };
        let locations: Vec<Value> = finding.path.iter().map(in_flow).collect();
        json!({
            "ruleId": finding.check.name(),
            "ruleIndex": Check::ALL.iter().position(|&check| check == finding.check),
            "level": if finding.confidence == Confidence::Likely { "warning" } else { "note" },
            "message": message(&finding.at),
            "locations": [self.location(&finding.at)],
            "codeFlows": [{ "threadFlows": [{ "locations": locations }] }],
            "properties": { "confidence": json::confidence(finding) },
        })
    }

    fn location(&self, step: &Step) -> Value {
        let file = Path::new(path(self.module, step.span));
        // Code scanning matches only relative paths with a repository's files.
        let artifact = match file.strip_prefix(self.directory).unwrap_or(file) {
            file if file.is_absolute() => json!({ "uri": format!("file://{}", encode(file)) }),
            file => {
                json!({ "uri": encode(file.strip_prefix(".").unwrap_or(file)), "uriBaseId": ROOT })
            }
        };
        json!({
            "physicalLocation": { "artifactLocation": artifact, "region": self.region(step.span) },
            "logicalLocations": [{ "name": &*step.function, "kind": "function" }],
        })
    }

    /// A span counts bytes, and a region characters.
    fn region(&self, span: Span) -> Value {
        let line = self.module.source_line(span).unwrap_or_default();
        let column = |bytes: u32| {
            1 + line.get(..bytes as usize).map_or(bytes as usize, |text| text.chars().count())
        };
        let start = span.column.saturating_sub(1);
        let [first, end] = [start, start + span.length].map(column);
        json!({ "startLine": span.line.max(1), "startColumn": first, "endColumn": end })
    }
}

/// Square brackets would make a link of C's `a[i](x)` (SARIF, section 3.11.6).
fn message(step: &Step) -> Value {
    json!({ "text": step.message.replace("](", "\\](") })
}

/// RFC 3986, section 2.1.
fn encode(path: &Path) -> String {
    let character = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.as_os_str().as_bytes().iter().map(character).collect()
}
