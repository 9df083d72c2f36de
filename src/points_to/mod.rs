//! `usher points-to`: reads the options, loads the program, and prints the midend's answers.

mod show;

use crate::error::{Error, Result};
use crate::files;
use crate::monitor::Monitor;
use crate::subcommand::{self, OwnOption, Subcommand};
use std::ffi::OsString;
use std::time::Duration;
use usher_midend::questions::{self, Questions};
use usher_midend::{Budget, Method, Query};

pub const COMMAND: Subcommand =
    Subcommand { name: "points-to", help: include_str!("help.txt"), perform };

type Analysis = (&'static str, fn(Budget) -> Method);

const ANALYSES: [Analysis; 4] = [
    ("andersen", |_| Method::Andersen),
    ("flow", |_| Method::Flow),
    ("demand", Method::Demand),
    ("demand-cs", Method::DemandInContext),
];

#[derive(Default)]
struct Options {
    analysis: Option<Analysis>,
    budget: Option<Budget>,
    queries: Vec<Query>,
    verify: bool,
    compare: bool,
    json: bool,
}

impl Options {
    fn take(&mut self, option: &mut OwnOption) -> Result<bool> {
        match option.name {
            "--analysis" => self.analysis = Some(option.choice(&ANALYSES.map(|it| (it.0, it)))?),
            "--budget" => self.budget = Some(budget(&option.value()?)?),
            "--query" => self.queries.push(option.value()?.parse().map_err(Error::Message)?),
            "--verify" => self.verify = true,
            "--compare" => self.compare = true,
            "--json" => self.json = true,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn budget(word: &str) -> Result<Budget> {
    match word {
        "unlimited" => Ok(Budget::UNLIMITED),
        _ => word.parse().map(Budget).map_err(|_| {
            Error::new(format!("'--budget' takes a number or 'unlimited', not '{word}'"))
        }),
    }
}

/// Gives whether every assertion holds.
fn perform(words: Vec<OsString>) -> Result<bool> {
    let mut options = Options::default();
    let inputs = subcommand::read(COMMAND.name, words, |option| options.take(option))?;
    let Options { analysis, budget, queries, verify, compare, json } = options;
    if compare && (verify || analysis.is_some() || !queries.is_empty()) {
        return Err(Error::new("'--compare' goes with none of --analysis, --query and --verify"));
    }
    let monitor = Monitor::new(None);
    let load = |keep_unused| {
        inputs.load(&monitor, |settings| {
            settings.allow_queries();
            (settings.sanitize, settings.keep_unused) = (false, keep_unused);
        })
    };
    let unit = load(false)?;
    let progress = |stage, done, total| monitor.show_share(stage, done, total);
    let (partition, budget) = (unit.config.settings.regions, budget.unwrap_or(Budget::DEFAULT));

    if compare {
        let comparison =
            questions::compare(unit.module, partition, budget, processor_time, &progress);
        monitor.hide_progress();
        return files::print(match json {
            true => format!("{:#}\n", serde_json::json!(comparison)),
            false => show::comparison(&comparison),
        })
        .map(|()| true);
    }
    let (name, method) = analysis.unwrap_or(ANALYSES[0]);
    let questions = Questions { method: method(budget), partition, queries, verify };
    let answer = |module| questions::answer(module, &questions, &progress).map_err(Error::Message);
    let answers = match answer(unit.module) {
        // Unused statics would blur the other answers, so they come in only for a query's sake.
        Err(_) if !questions.queries.is_empty() => answer(load(true)?.module)?,
        answers => answers?,
    };
    monitor.hide_progress();
    files::print(match json {
        true => show::json(name, &questions, &answers),
        false => show::text(&questions, &answers),
    })?;
    Ok(answers.verdicts.iter().all(|verdict| verdict.passed))
}

/// Of all threads. Unlike the time of day, it does not count what else the machine is doing.
fn processor_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
