//! The answers of `usher points-to` as text and as JSON.

use serde_json::json;
use usher_midend::questions::{Answers, Comparison, GraphSize, Pointee, Questions, Row, Verdict};

pub fn text(questions: &Questions, answers: &Answers) -> String {
    let mut text = String::new();
    let mut heading = None;
    for pointer in &answers.pointers {
        let place = (&pointer.file, &pointer.function);
        if questions.queries.is_empty() {
            if heading.replace(place) != Some(place) {
                text += &format!("{}: in {}:\n", pointer.file, pointer.function);
            }
            text += "    ";
        }
        text += &format!("{} -> {}\n", pointer.query, set(&pointer.targets));
    }
    for Verdict { claim, file, line, column, passed, targets: [a, b] } in &answers.verdicts {
        let (claim, outcome) = (claim.name(), if *passed { "ok" } else { "FAILED" });
        text += &format!("{file}:{line}:{column}: {outcome}: {claim}({}, {})\n", set(a), set(b));
    }
    if questions.verify {
        let (passed, failed) = tally(answers);
        text += &format!("{passed} passed, {failed} failed\n");
    }
    text
}

pub fn json(analysis: &str, questions: &Questions, answers: &Answers) -> String {
    let mut all = json!({ "analysis": analysis, "pointers": answers.pointers });
    if questions.verify {
        let (passed, failed) = tally(answers);
        all["assertions"] = json!(answers.verdicts);
        (all["passed"], all["failed"]) = (passed.into(), failed.into());
    }
    format!("{all:#}\n")
}

fn set(targets: &[Pointee]) -> String {
    let names: Vec<&str> = targets.iter().map(|target| target.name.as_str()).collect();
    format!("{{{}}}", names.join(", "))
}

fn tally(answers: &Answers) -> (usize, usize) {
    let passed = answers.verdicts.iter().filter(|verdict| verdict.passed).count();
    (passed, answers.verdicts.len() - passed)
}

pub fn comparison(comparison: &Comparison) -> String {
    let Comparison { queries, unknown, sharpened, .. } = *comparison;
    let percent = |part: usize, whole: usize| match whole {
        0 => "-".into(),
        _ => format!("{:.1}%", (1000 * part / whole) as f64 / 10.0),
    };
    let mut text = format!(
        "{queries} queries; Andersen has `unknown` in {unknown}, and flow sharpens {sharpened}\n\n\
         analysis   CPU seconds    targets  as precise as flow  where sharpened  out of budget\n"
    );
    for row @ Row { analysis, seconds, targets, out_of_budget, .. } in &comparison.analyses {
        let all = percent(row.as_precise, queries);
        let hard = percent(row.as_precise_where_sharpened, sharpened);
        text += &format!(
            "{analysis:<10}{seconds:>12.3}{targets:>11}{all:>20}{hard:>17}{out_of_budget:>15}\n"
        );
    }
    text += "\ngraph from CPU seconds      edges    accessed regions   strong updates\n";
    for (from, size) in [("andersen", &comparison.graph), ("flow", &comparison.refined_graph)] {
        let GraphSize { seconds, edges, accessed_regions, strong_updates } = size;
        text += &format!(
            "{from:<10}{seconds:>12.3}{edges:>11}{accessed_regions:>20}{strong_updates:>17}\n"
        );
    }
    text
}
