//! `usher explain`: runs the compiler up to its plan, and shows the decisions that it made.

mod html;
mod options;
mod selection;
mod text;

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::subcommand::Subcommand;
use crate::{files, pipeline};
use options::Options;
use rayon::prelude::*;
use selection::Selection;
use serde_json::json;
use std::ffi::OsString;
use usher_ir::{FuncId, Module};
use usher_midend::explain::{Decision, Explainer, WrittenChecks};
use usher_midend::{Settings, Share, Statistics};

pub const COMMAND: Subcommand =
    Subcommand { name: "explain", help: include_str!("help.txt"), perform };

/// The program as the analyses get it.
struct Program {
    module: Module,
    settings: Settings,
    /// The checks that did not survive the optimiser.
    optimised_away: Vec<Decision>,
    selection: Selection,
}

fn perform(words: Vec<OsString>) -> Result<bool> {
    let (options, monitor) = (Options::parse(words)?, Monitor::new(None));
    let program = load(&options, &monitor)?;
    if let Some(output) = &options.html {
        let page = html::page(&program, &monitor);
        monitor.hide_progress();
        return files::write(output, page.as_bytes()).map(|()| true);
    }
    let (decisions, statistics) = monitor.stage("analyze", || decide(&program));
    monitor.hide_progress();
    files::print(match options.json {
        true => as_json(&program, &decisions, &statistics),
        false => text::show(&program, &decisions, &statistics),
    })?;
    Ok(true)
}

fn load(options: &Options, monitor: &Monitor) -> Result<Program> {
    let mut unit = options.inputs.load(monitor, |_| {})?;
    let settings = unit.config.settings;
    if !settings.sanitize {
        return Err(Error::new("with -fno-sanitize=memory there are no checks to explain"));
    }
    let selection = Selection::new(&unit.module, options)?;
    let written = WrittenChecks::of(&unit.module);
    pipeline::optimize(&mut unit.module, &settings, monitor);
    let optimised_away = written.missing_from(&unit.module);
    Ok(Program { module: unit.module, settings, optimised_away, selection })
}

/// The selected decisions, sorted by line.
fn decide(program: &Program) -> (Vec<Decision>, Statistics) {
    let Program { module, settings, selection, .. } = program;
    let analysis = usher_midend::analyze(module, settings);
    let explainer = Explainer::new(module, &analysis, settings);
    let of_function = |index| explainer.decisions(FuncId::new(index), &|at| selection.has_line(at));
    let mut decisions: Vec<Decision> =
        (0..module.functions.len()).into_par_iter().flat_map_iter(of_function).collect();
    decisions.extend(program.optimised_away.iter().cloned());
    decisions.retain(|decision| selection.has(decision));
    decisions.sort_by_key(|decision| (decision.place.span.file, decision.place.line));
    (decisions, analysis.statistics(module))
}

fn by_line(decisions: &[Decision]) -> impl Iterator<Item = &[Decision]> {
    decisions
        .chunk_by(|a, b| (a.place.span.file, a.place.line) == (b.place.span.file, b.place.line))
}

fn as_json(program: &Program, decisions: &[Decision], statistics: &Statistics) -> String {
    let share = |Share { full, kept }| json!({ "full": full, "kept": kept });
    let line = |decisions: &[Decision]| {
        let place = &decisions[0].place;
        let text = program.module.source_line(place.span);
        json!({ "file": place.file, "line": place.line, "text": text, "decisions": decisions })
            .to_string()
    };
    let head = json!({
        "guidance": program.settings.guidance.name(),
        "optimize": program.settings.optimize,
        "checks": share(statistics.checks),
        "propagations": share(statistics.propagations),
    })
    .to_string();
    // One line of text for each of the source, so that a large program is never held as a tree.
    let lines: Vec<String> = by_line(decisions).map(line).collect();
    format!("{},\"lines\":[\n{}\n]}}\n", &head[..head.len() - 1], lines.join(",\n"))
}
