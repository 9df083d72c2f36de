//! A comparison in, two columns of text and a conclusion out.

use super::compare::Comparison;
use super::run::{End, Run};

const COLUMN: usize = 48;
/// The most lines of an output or a report that are shown.
const MAX_LINES: usize = 12;

pub fn text(comparison: &Comparison) -> String {
    let Comparison { usher, clang, unguided, interpreter, .. } = comparison;
    let (name, witness) = match clang {
        Some(clang) => ("clang", clang),
        None => ("interpreter", interpreter.as_ref().expect("there is a witness")),
    };
    let runs = [usher, witness];
    let status = |run: &Run| run.status.map_or("none".into(), |status| status.to_string());
    let mut text = row("", ' ', "usher", name);
    text += &rows("output", outputs(runs));
    text += &rows("exit status", runs.map(|run| vec![status(run)]));
    text += &rows("report", runs.map(|run| vec![run.report().unwrap_or("none").into()]));
    text += &rows("stack", runs.map(stack));

    let Some(kind) = comparison.kind else { return text + "\nThey agree.\n" };
    text += "\n";
    let others = [("-fguidance=none", unguided), ("the interpreter", interpreter)];
    if !usher.has_verdict() {
        text += &format!("usher: {}\n", usher.end);
    }
    for (name, run) in others {
        text.extend(run.iter().map(|run| format!("{name}: {}\n", run.end)));
    }
    text += &format!("\nThey disagree: {}. {}\n", kind.name(), kind.reason());
    if !interpreter.as_ref().is_some_and(Run::has_verdict) {
        text += "The interpreter has no verdict, so it cannot tell which tool is right.\n";
    }
    text
}

/// Long outputs are shown from just before their first difference.
fn outputs(runs: [&Run; 2]) -> [Vec<String>; 2] {
    let [left, right] = runs.map(|run| run.stdout.lines());
    let same = left.zip(right).take_while(|(left, right)| left == right).count();
    let skipped = same.saturating_sub(MAX_LINES / 2);
    runs.map(|run| {
        let mut lines = Vec::from_iter((skipped > 0).then(|| format!("({skipped} equal lines)")));
        lines.extend(run.stdout.lines().skip(skipped).take(MAX_LINES).map(String::from));
        let left_out = run.stdout.lines().count().saturating_sub(skipped + MAX_LINES);
        lines.extend((left_out > 0).then(|| format!("({left_out} more lines)")));
        lines
    })
}

/// The functions of the first report's frames, down to `main`.
fn stack(run: &Run) -> Vec<String> {
    let lines = run.stderr.lines().map(str::trim).filter(|_| matches!(run.end, End::Report(_)));
    let frames = lines.skip_while(|it| !it.starts_with("#0 ")).take_while(|it| it.starts_with('#'));
    let mut names: Vec<String> =
        frames.filter_map(|it| Some(it.split(' ').nth(3)?.into())).collect();
    names.truncate(
        names.iter().position(|it| it == "main").map_or(MAX_LINES, |at| MAX_LINES.min(at + 1)),
    );
    names
}

fn rows(label: &str, [left, right]: [Vec<String>; 2]) -> String {
    let one = |index| {
        let [left, right] =
            [&left, &right].map(|lines| lines.get(index).map_or("", String::as_str));
        let differs = left != right && label != "stack";
        row(if index == 0 { label } else { "" }, if differs { '!' } else { ' ' }, left, right)
    };
    (0..left.len().max(right.len())).map(one).collect()
}

fn row(label: &str, mark: char, left: &str, right: &str) -> String {
    let [left, right] = [left, right].map(|text| text.replace(char::is_control, " "));
    format!("{label:12}{left:COLUMN$.COLUMN$} {mark} {right:.COLUMN$}").trim_end().to_string()
        + "\n"
}
