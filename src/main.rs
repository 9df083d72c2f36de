//! The `usher` command: flags, files and processes. `pipeline` shows how the stages fit together.
//!
//! It exits 0 on success, 1 on an error in what it was given, and 70 on a fault of its own.

mod actions;
mod cli;
mod dependencies;
mod error;
mod files;
mod ignorelist;
mod link;
mod monitor;
mod object;
mod pipeline;
mod query;
mod source;
mod stats;
mod system;

use error::{Error, Result};
use std::process::ExitCode;

/// `EX_SOFTWARE` of `<sysexits.h>`.
const INTERNAL_ERROR: i32 = 70;

/// The stages recurse over the program's nesting. The smaller sizes serve under `ulimit -v`.
const STACK_SIZES: [usize; 3] = [1 << 30, 1 << 27, 1 << 23];

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(report_panic));
    let command = cli::parse(std::env::args_os().skip(1));
    match command.and_then(|command| thread_pool()?.install(|| actions::perform(&command))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprint!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn thread_pool() -> Result<rayon::ThreadPool> {
    let build = |size| rayon::ThreadPoolBuilder::new().stack_size(size).build().ok();
    STACK_SIZES.into_iter().find_map(build).ok_or(Error::new("cannot start threads"))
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
