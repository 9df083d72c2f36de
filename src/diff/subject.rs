//! A program on disk with its flags and arguments, which `usher` builds as it would for a user.

use super::run::{self, Run, Runner};
use crate::error::{Error, Result};
use crate::files::Scratch;
use crate::monitor::Monitor;
use crate::pipeline::Unit;
use crate::{cli, source};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const STEP_LIMIT: u64 = 200_000_000;

#[derive(Clone)]
pub struct Subject {
    pub sources: Vec<String>,
    /// The rest of the compiler's command line, libraries included.
    pub flags: Vec<String>,
    pub arguments: Vec<String>,
}

pub fn usher() -> Result<PathBuf> {
    std::env::current_exe().map_err(Error::in_file("usher".as_ref()))
}

/// Runs a compiler. If that fails, gives what stands for the program's run.
pub fn build(compiler: &mut Command) -> Result<Option<Run>> {
    let output = compiler.stdin(Stdio::null()).output();
    let output = output.map_err(Error::in_file(compiler.get_program().as_ref()))?;
    Ok((!output.status.success()).then(|| Run::failed(String::from_utf8_lossy(&output.stderr))))
}

/// Quotes a word for the shell, if it needs that.
pub fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_=+./,:".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

impl Subject {
    pub fn new(words: Vec<String>, arguments: Vec<String>) -> Result<Subject> {
        let command = cli::parse(words.iter().map(Into::into))?;
        if command.action != cli::Action::Link || command.output.is_some() || command.emit.is_some()
        {
            return Err(Error::new(
                "diff builds and runs a program, so it takes no flag that says what to make",
            ));
        }
        let is_source = |word: &String| command.sources().any(|source| source.path == **word);
        let (sources, flags): (Vec<_>, _) = words.into_iter().partition(is_source);
        if sources.is_empty() || sources.iter().any(|source| source == "-") {
            return Err(Error::new(
                "diff needs source files, or --random; see `usher diff --help`",
            ));
        }
        Ok(Subject { sources, flags, arguments })
    }

    /// The flags and the arguments as a shell reads them, around `sources`.
    pub fn spelled_with(&self, sources: &[String]) -> String {
        let spell = |words: &[String]| words.iter().map(|word| quoted(word)).collect::<Vec<_>>();
        let dashes = if self.arguments.is_empty() { vec![] } else { vec!["--".into()] };
        [sources.into(), spell(&self.flags), dashes, spell(&self.arguments)].concat().join(" ")
    }

    /// Every build sees the name that the interpreter gives.
    pub fn command(&self, executable: &Path) -> Command {
        let mut command = Command::new(executable);
        command.arg0("a.out").args(&self.arguments);
        command
    }

    /// With `-fno-lto`, each source is compiled by itself.
    pub fn run(&self, more_flags: &[&str], runner: &Runner) -> Result<Run> {
        let usher = usher()?;
        let compile = |inputs: &[PathBuf], mode: Option<&str>, output: &Path| {
            let mut command = Command::new(&usher);
            command.args(mode).args(inputs).args(&self.flags).args(more_flags);
            build(command.args(["-w", "-o"]).arg(output))
        };
        let mut inputs: Vec<PathBuf> = self.sources.iter().map(Into::into).collect();
        let is_separate = self.flags.iter().any(|flag| flag == "-fno-lto");
        for (index, input) in inputs.iter_mut().enumerate().filter(|_| is_separate) {
            let source = std::mem::replace(input, runner.scratch.path(format!("{index}.o")));
            if let Some(failure) = compile(&[source], Some("-c"), input)? {
                return Ok(failure);
            }
        }
        let executable = runner.scratch.path("usher-built");
        compile(&inputs, None, &executable)?
            .map_or_else(|| runner.run(&mut self.command(&executable)), Ok)
    }

    pub fn interpret(&self) -> Run {
        let run =
            self.translate().map(|it| run::interpret(&it.module, &self.arguments, STEP_LIMIT));
        run.unwrap_or_else(Run::failed)
    }

    fn translate(&self) -> Result<Unit> {
        let words = self.sources.iter().chain(&self.flags).map(Into::into);
        let command = cli::parse(words.chain(["-w".into()]))?;
        let unit = |translated| match translated {
            source::Translated::Unit(unit) => Ok(*unit),
            source::Translated::Object(_) => Err(Error::new("assembly cannot be interpreted")),
        };
        let translated = source::translate_all(&command, &Scratch::new()?, &Monitor::silent())?;
        Unit::merge(translated.into_iter().map(unit).collect::<Result<_>>()?)
    }
}
