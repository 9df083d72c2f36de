//! The time from a small program's source to the end of its run: `usher -run`, against a build by
//! clang with MemorySanitizer and a run of that.

use crate::compilers::Compilers;
use crate::measure::{expect_output, measure};
use crate::options::Options;
use crate::results::Start;
use std::process::Command;

/// Such short times vary more than a library's, and cost little.
const RUNS_PER_REPETITION: usize = 3;

pub fn measure_both(options: &Options, compilers: &Compilers) -> Result<Start, String> {
    eprintln!("starting a small program");
    let source = usher_bench::home().join("workloads/small.c");
    let executable = options.folder.join("small");
    let mut start = Start { usher: Vec::new(), clang: Vec::new() };
    for _ in 0..RUNS_PER_REPETITION * options.repetitions {
        let mut clang = Command::new(&compilers.clang);
        let (_, build) =
            measure(clang.arg("-fsanitize=memory").arg(&source).arg("-o").arg(&executable))?;
        let (expected, run) = measure(&mut Command::new(&executable))?;
        start.clang.push(build.wall_seconds + run.wall_seconds);

        let (output, whole) = measure(Command::new(&compilers.usher).arg("-run").arg(&source))?;
        expect_output("usher -run", &output, &expected)?;
        start.usher.push(whole.wall_seconds);
    }
    Ok(start)
}
