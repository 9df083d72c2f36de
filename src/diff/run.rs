//! One run of a program, compiled or interpreted, in a form in which any two can be compared.

use crate::error::{Error, Result};
use crate::files::Scratch;
use serde::Serialize;
use std::fmt;
use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};
use usher_ir::Module;
use usher_ir::interpret::{self, Stop};

const REPORT: &str = "WARNING: MemorySanitizer: use-of-uninitialized-value";

/// A program that prints more bytes than this is stopped, as one that runs for too long is.
const OUTPUT_LIMIT: u64 = 64 << 20;

#[derive(Clone, Debug, Serialize)]
pub struct Run {
    pub stdout: String,
    pub stderr: String,
    /// As in a shell, a signal counts as 128 plus its number.
    pub status: Option<i32>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum End {
    Exit(i32),
    /// The first report, with the `file:line` of its innermost frame that is the program's own.
    Report(String),
    TimedOut,
    /// It could not be built, or the interpreter could not go on.
    Failed(String),
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            End::Exit(status) => write!(f, "exit {status}"),
            End::Report(place) => write!(f, "report at {place}"),
            End::TimedOut => f.write_str("stopped at the limit"),
            End::Failed(reason) => write!(f, "failed: {}", reason.trim_end()),
        }
    }
}

impl Run {
    pub fn failed(reason: impl ToString) -> Run {
        let end = End::Failed(reason.to_string());
        Run { stdout: String::new(), stderr: String::new(), status: None, end }
    }

    pub fn has_verdict(&self) -> bool {
        matches!(self.end, End::Exit(_) | End::Report(_))
    }

    pub fn report(&self) -> Option<&str> {
        if let End::Report(place) = &self.end { Some(place) } else { None }
    }

    /// A report leaves buffered output unwritten, so then one output may be short of the other.
    pub fn agrees_with(&self, other: &Run) -> bool {
        let (ours, theirs) = (&self.stdout, &other.stdout);
        self.has_verdict()
            && self.end == other.end
            && match self.end {
                End::Report(_) => ours.starts_with(theirs) || theirs.starts_with(ours),
                _ => ours == theirs,
            }
    }
}

/// Runs programs one after the other, each with the same standard input.
pub struct Runner {
    pub scratch: Scratch,
    limit: Duration,
}

impl Runner {
    pub fn new(input: &[u8], limit: Duration) -> Result<Runner> {
        let scratch = Scratch::new()?;
        scratch.write("stdin", input)?;
        Ok(Runner { scratch, limit })
    }

    pub fn run(&self, command: &mut Command) -> Result<Run> {
        let run = self.try_run(command);
        run.map_err(Error::in_file(Path::new(command.get_program())))
    }

    fn try_run(&self, command: &mut Command) -> std::io::Result<Run> {
        let [input, output, errors] = ["stdin", "stdout", "stderr"].map(|it| self.scratch.path(it));
        command.stdin(File::open(input)?).stdout(File::create(&output)?);
        let mut child = command.stderr(File::create(&errors)?).spawn()?;
        let status = self.wait(&mut child, [&output, &errors])?;
        let status = status.and_then(|it| it.code().or(it.signal().map(|signal| 128 + signal)));
        let read = |path| std::fs::read(path).map(|bytes| text(&bytes));
        let (stdout, stderr) = (read(&output)?, read(&errors)?);
        let end = first_report(&stderr).map(End::Report).or(status.map(End::Exit));
        Ok(Run { stdout, stderr, status, end: end.unwrap_or(End::TimedOut) })
    }

    /// `None` if the child had to be killed.
    fn wait(&self, child: &mut Child, outputs: [&Path; 2]) -> std::io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        let is_too_long = |path: &&Path| path.metadata().is_ok_and(|it| it.len() > OUTPUT_LIMIT);
        while start.elapsed() < self.limit && !outputs.iter().any(is_too_long) {
            let pause = start.elapsed() / 4;
            std::thread::sleep(pause.clamp(Duration::from_micros(400), Duration::from_millis(20)));
            if let Some(status) = child.try_wait()? {
                return Ok(Some(status));
            }
        }
        child.kill()?;
        child.wait().map(|_| None)
    }
}

/// Bytes that are not UTF-8 are escaped, so that outputs that differ in them still differ.
fn text(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

fn place(path: &str, line: impl fmt::Display) -> String {
    format!("{}:{line}", path.rsplit('/').next().unwrap_or(path))
}

/// A frame is `#0 0x1234 in function path:line:column`. Those of libc and of clang's runtime have
/// no line, or lie in its sources.
fn first_report(stderr: &str) -> Option<String> {
    let (_, report) = stderr.split_once(REPORT)?;
    let frames = report.lines().skip(1).map(str::trim).take_while(|line| line.starts_with('#'));
    let own = frames.filter(|frame| !frame.contains("compiler-rt/")).find_map(|frame| {
        let mut parts = frame.splitn(5, ' ').nth(4)?.split(':');
        Some(place(parts.next()?, parts.next()?.parse::<u32>().ok()?))
    });
    Some(own.unwrap_or("an unknown place".into()))
}

/// `arguments` does not have the program's name.
pub fn interpret(module: &Module, arguments: &[String], step_limit: u64) -> Run {
    let mut options = interpret::Options { step_limit, ..Default::default() };
    options.arguments.extend_from_slice(arguments);
    let outcome = interpret::run(module, &options);
    let (status, end) = match outcome.end {
        interpret::End::Exit(status) => (Some(status), End::Exit(status)),
        interpret::End::Report(report) => {
            let span = report.stack.first().map(|entry| entry.span).unwrap_or_default();
            let path = module.files.get(span.file).map_or("", |file| &file.path);
            (Some(1), End::Report(place(path, span.line)))
        }
        interpret::End::Stopped(Stop::StepLimit) => (None, End::TimedOut),
        interpret::End::Stopped(stop) => (None, End::Failed(stop.to_string())),
    };
    Run { stdout: text(&outcome.stdout), stderr: text(&outcome.stderr), status, end }
}
