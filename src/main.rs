//! The `usher` command: flags, files and processes. `pipeline` shows how the stages fit together.
//!
//! It exits 0 on success, 1 on an error in what it was given, and 70 on a fault of its own.

mod actions;
mod check;
mod cli;
mod compile_commands;
mod dependencies;
mod diff;
mod error;
mod explain;
mod files;
mod ignorelist;
mod link;
mod manual;
mod monitor;
mod object;
mod pipeline;
mod points_to;
mod query;
mod signals;
mod slice;
mod source;
mod stats;
mod subcommand;
mod system;

use error::{Error, Result};
use std::process::ExitCode;
use subcommand::Subcommand;

#[rustfmt::skip]
const SUBCOMMANDS: &[Subcommand] = &[
    check::COMMAND,
    diff::COMMAND,
    points_to::COMMAND,
    explain::COMMAND,
    slice::COMMAND,
    manual::MANUAL,
    manual::COMPLETIONS,
];

/// `EX_SOFTWARE` of `<sysexits.h>`.
const INTERNAL_ERROR: i32 = 70;

/// The stages recurse over the program's nesting. Only the pages that they touch cost memory.
const STACK_SIZE: usize = 1 << 30;

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(report_panic));
    let first = std::env::args_os().nth(1).unwrap_or_default();
    if let Some(subcommand) = SUBCOMMANDS.iter().find(|each| first == each.name) {
        return run_subcommand(subcommand);
    }
    let command = cli::parse(std::env::args_os().skip(1));
    match command.and_then(|command| thread_pool()?.install(|| actions::perform(&command))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprint!("{error}");
            ExitCode::FAILURE
        }
    }
}

/// A subcommand exits 0 if all is well, 1 if it has found something, and 2 if it could not look.
fn run_subcommand(subcommand: &Subcommand) -> ExitCode {
    let words = std::env::args_os().skip(2).collect();
    match thread_pool().and_then(|pool| pool.install(|| subcommand.run(words))) {
        Ok(all_is_well) => ExitCode::from(u8::from(!all_is_well)),
        Err(error) => {
            eprint!("{error}");
            ExitCode::from(2)
        }
    }
}

/// Under `ulimit -v`, stacks get a quarter of the address space, and threads are given up first.
fn thread_pool() -> Result<rayon::ThreadPool> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current;
    let budget = limit.unwrap_or(u64::MAX) as usize / 4;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if budget / STACK_SIZE < cores { (budget / STACK_SIZE).max(1) } else { 0 };
    let build = |size: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(size.min(budget)).build()
    };
    // The kernel refuses a stack that is larger than the machine's memory.
    build(STACK_SIZE).or_else(|_| build(STACK_SIZE / 8)).map_err(Error::new)
}

fn report_panic(panic: &std::panic::PanicHookInfo) {
    let message = panic.payload_as_str().unwrap_or("panic");
    let place = panic.location().map(ToString::to_string).unwrap_or_default();
    eprintln!("usher: internal error: {message} ({place})");
    eprintln!("This is a bug in usher. Please report it with this command and the output of -E.");
    let backtrace = std::backtrace::Backtrace::capture();
    if backtrace.status() == std::backtrace::BacktraceStatus::Captured {
        eprintln!("{backtrace}");
    }
    files::remove_temporaries();
    std::process::exit(INTERNAL_ERROR);
}
