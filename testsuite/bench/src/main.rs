//! The benchmark: measures usher beside clang, saves what it measured as JSON, and prints that as
//! Markdown. `docs/benchmark.md` has the method.

mod compilers;
mod config;
mod faults;
mod files;
mod measure;
mod options;
mod parts;
mod plant;
mod report;
mod results;

use compilers::Compilers;
use options::{Options, Part};
use results::Results;
use std::process::ExitCode;
use std::time::{Duration, Instant};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).peekable();
    let task = match arguments.next_if(|word| !word.starts_with('-')).as_deref() {
        None => Ok(benchmark as fn(&Options) -> _),
        Some("plant") => Ok(plant::plant as _),
        Some("faults") => Ok(faults::compare as _),
        Some("report") => Ok(report_again as _),
        Some(word) => Err(format!("unknown command '{word}'; try --help")),
    };
    match task.and_then(|task| task(&Options::parse(arguments)?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("usher-bench: {message}");
            ExitCode::FAILURE
        }
    }
}

/// The results are saved after each step, so a run that is cut short can still be reported.
fn benchmark(options: &Options) -> Result<(), String> {
    files::create_folder(&options.folder)?;
    let compilers = Compilers::find(options)?;
    let deadline = Instant::now() + Duration::from_secs(60 * options.minutes as u64);
    let mut results = Results::new(options, &compilers)?;
    let path = options.results_path();
    if options.parts.contains(&Part::Start) {
        results.start = Some(parts::start::measure_both(options, &compilers)?);
        results.save(&path)?;
    }
    if options.parts.contains(&Part::Growth) {
        results.growth = Some(parts::growth::measure_both(options, &compilers)?);
        results.save(&path)?;
    }
    if options.parts.contains(&Part::Libraries) {
        results.libraries = parts::libraries::build_all(options, &compilers)?;
        for rounds_left in (1..=options.repetitions).rev() {
            parts::libraries::run_round(&mut results.libraries, options, rounds_left, deadline)?;
            results.save(&path)?;
        }
    }
    report::publish(&results, options)
}

fn report_again(options: &Options) -> Result<(), String> {
    report::publish(&Results::load(&options.results_path())?, options)
}
