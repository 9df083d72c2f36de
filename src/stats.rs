//! `--stats`: the analysis's figures and the stages' times in, a table or JSON out.
//!
//! When one command analyses several programs, counts and times are their sums, and the figures
//! of the paper's Table 1 are the largest program's.

use serde_json::{Map, Value, json};
use std::time::Duration;
use usher_midend::{Share, Statistics};

type Times = Vec<(&'static str, Duration)>;

#[derive(Default)]
pub struct Stats {
    programs: Vec<Statistics>,
    stages: Times,
    /// The parts of the stage `analyze`.
    phases: Times,
}

impl Stats {
    pub fn add_time(&mut self, stage: &'static str, time: Duration) {
        accumulate(&mut self.stages, stage, time);
    }

    pub fn add_program(&mut self, statistics: Statistics) {
        statistics
            .times
            .iter()
            .for_each(|&(phase, time)| accumulate(&mut self.phases, phase, time));
        self.programs.push(statistics);
        self.programs.sort_by_key(|program| (program.propagations.full, program.checks.full));
    }

    pub fn json(&self) -> String {
        let seconds = |times: &Times| -> Map<String, Value> {
            times.iter().map(|(name, time)| (name.to_string(), time.as_secs_f64().into())).collect()
        };
        let mut document = json!({
            "programs": self.programs.len(),
            "figures": {},
            "stage_seconds": seconds(&self.stages),
            "analysis_seconds": seconds(&self.phases),
        });
        for (name, Share { full, kept }) in self.shares() {
            document[name] = json!({ "full": full, "kept": kept });
        }
        for figure in self.programs.last().into_iter().flat_map(|program| &program.figures) {
            let is_count = figure.value.fract() == 0.0;
            document["figures"][figure.key] =
                if is_count { json!(figure.value as i64) } else { json!(figure.value) };
        }
        format!("{document:#}\n")
    }

    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        let mut row = |label: &str, value: String| lines.push(format!("{label:<56}{value:>10}\n"));
        for figure in self.programs.last().into_iter().flat_map(|program| &program.figures) {
            let digits = usize::from(figure.value.fract() != 0.0);
            row(figure.description, format!("{:.digits$}", figure.value));
        }
        for (name, Share { full, kept }) in self.shares() {
            let percent = 100.0 * kept as f64 / full.max(1) as f64;
            row(&format!("{name} kept: {kept} of {full}"), format!("{percent:.1}%"));
        }
        let milliseconds = |time: &Duration| format!("{:.1} ms", time.as_secs_f64() * 1000.0);
        for (stage, time) in &self.stages {
            row(&format!("time: {stage}"), milliseconds(time));
            for (phase, time) in self.phases.iter().filter(|_| *stage == "analyze") {
                row(&format!("time:   {phase}"), milliseconds(time));
            }
        }
        lines.concat()
    }

    fn shares(&self) -> [(&'static str, Share); 2] {
        let sum = |of: fn(&Statistics) -> Share| Share {
            full: self.programs.iter().map(|program| of(program).full).sum(),
            kept: self.programs.iter().map(|program| of(program).kept).sum(),
        };
        [
            ("propagations", sum(|program| program.propagations)),
            ("checks", sum(|program| program.checks)),
        ]
    }
}

fn accumulate(times: &mut Times, name: &'static str, time: Duration) {
    match times.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += time,
        None => times.push((name, time)),
    }
}
