//! Compiler flags, files and compilation databases in, one prepared and linked unit out.
//!
//! The link is the compiler's own, so a subcommand sees the program that a build would see.

use super::programs;
use crate::cli::{self, Action, Command, Input, Source};
use crate::compile_commands::{self, Compilation};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::pipeline::Unit;
use crate::{files, link, source};
use std::path::PathBuf;
use usher_midend::Settings;

/// What a subcommand is to look at.
#[derive(Clone, Default)]
pub struct Inputs {
    pub subcommand: &'static str,
    /// Flags and files, as the compiler takes them.
    pub compiler_words: Vec<String>,
    /// `-p`
    pub databases: Vec<PathBuf>,
    /// `--main`: the file whose program is meant.
    pub main: Option<PathBuf>,
}

impl Inputs {
    /// `choose` has the last word on the settings that the flags gave. With a `main`, only the
    /// names that a link would leave visible stay so. Without one, every external name does.
    pub fn load(&self, monitor: &Monitor, choose: impl Fn(&mut Settings)) -> Result<Unit> {
        let command_with = |flags: &[String]| {
            let words = flags.iter().chain(&self.compiler_words);
            let mut command = cli::parse(words.map(Into::into))?;
            choose(&mut command.config.settings);
            command.share_settings();
            command.frontend.warnings.silent = true;
            Ok(command)
        };
        let mut whole = command_with(&[])?;
        self.check(&whole)?;
        let with_command = |each: Compilation| Ok((command_with(&each.flags)?, each.source));
        let jobs = self.compilations(&whole)?.into_iter().map(with_command);
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        let jobs: Vec<_> = jobs.iter().map(|(command, source)| (command, source)).collect();
        let units = source::in_parallel(&jobs, monitor, |&(command, source)| {
            Ok((source.clone(), source::translate(command, source, monitor)?))
        })?;

        let program = programs::choose(units, self.main.as_deref(), monitor)?;
        let (sources, units): (Vec<_>, _) = program.files.into_iter().unzip();
        whole.inputs.retain(|input| input.linker_word().is_some());
        whole.inputs.splice(..0, sources.into_iter().map(Input::Source));
        link::whole_program(&whole, units, program.is_open, monitor)
    }

    /// Each source once, with the flags that a database has for it. To name some of a database's
    /// files is to leave out the others.
    pub fn compilations(&self, command: &Command) -> Result<Vec<Compilation>> {
        let mut listed = Vec::new();
        for database in &self.databases {
            listed.extend(compile_commands::read(database)?);
        }
        let identity = |source: &Source| files::identity(&source.path);
        let named: Vec<PathBuf> = command.sources().map(identity).collect();
        if listed.iter().any(|each| named.contains(&identity(&each.source))) {
            listed.retain(|each| named.contains(&identity(&each.source)));
        }
        let plain = |source: &Source| Compilation { source: source.clone(), flags: Vec::new() };
        listed.extend(command.sources().map(plain));
        let mut seen = rustc_hash::FxHashSet::default();
        listed.retain(|each| seen.insert(identity(&each.source)));
        if listed.is_empty() {
            let advice = format!("see `usher {} --help`", self.subcommand);
            return Err(Error::new(format!("no C or TinyC file was given; {advice}")));
        }
        Ok(listed)
    }

    fn check(&self, command: &Command) -> Result<()> {
        let name = self.subcommand;
        if let Some(source) = command.sources().find(|source| source.language.is_assembly()) {
            return Err(Error::in_file(&source.path)(format!("{name} cannot read assembly")));
        }
        let makes = command.output.is_some() || command.emit.is_some() || command.query.is_some();
        if makes || command.action != Action::Link {
            let flags = "such as -c, -o or --emit";
            return Err(Error::new(format!(
                "{name} takes no flag that says what to make, {flags}"
            )));
        }
        Ok(())
    }
}
