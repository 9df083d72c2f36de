//! Runs a command, and gives its output and what it cost.

use serde::{Deserialize, Serialize};
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Instant;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cost {
    pub wall_seconds: f64,
    /// User and system time of every thread and child process.
    pub cpu_seconds: f64,
    /// The peak resident set.
    pub megabytes: f64,
}

/// Fails unless the command exits 0, which a program that gave a report does not.
pub fn measure(command: &mut Command) -> Result<(String, Cost), String> {
    let name = command.get_program().display().to_string();
    // SAFETY: the hook does nothing. It makes the child a `fork`: one that shared our memory until
    // `exec` would be charged with our peak.
    unsafe { command.pre_exec(|| Ok(())) };
    let start = Instant::now();
    let spawned = command.stdout(Stdio::piped()).spawn();
    let mut child = spawned.map_err(|error| format!("cannot run {name}: {error}"))?;
    let mut output = String::new();
    let read = child.stdout.take().expect("the output is piped").read_to_string(&mut output);

    let mut status = -1;
    // SAFETY: `rusage` is plain numbers, and both pointers are to live locals. The standard
    // library has no way to ask for one child's use of resources.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    if status != 0 || read.is_err() {
        return Err(format!("{name} failed"));
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cost = Cost {
        wall_seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        megabytes: usage.ru_maxrss as f64 / 1024.0,
    };
    Ok((output, cost))
}

/// A build that prints something else has not done the same work.
pub fn expect_output(name: &str, output: &str, expected: &str) -> Result<(), String> {
    if output == expected {
        return Ok(());
    }
    Err(format!("{name} printed\n{output}in place of\n{expected}"))
}
