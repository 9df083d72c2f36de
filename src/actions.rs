//! A parsed command in, its output files, its printed stage or its running program out.

use crate::cli::{Action, Command, Lto, Source};
use crate::error::{Error, Result};
use crate::files::{self, Scratch};
use crate::link::Plan;
use crate::monitor::Monitor;
use crate::pipeline::{self, Unit};
use crate::{object, query, source};
use rayon::prelude::*;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::Path;

pub fn perform(command: &Command) -> Result<()> {
    if let Some(flag) = &command.query {
        return query::answer(flag);
    }
    if command.verbose {
        eprint!("{}", query::verbose_banner(command));
    }
    if command.inputs.is_empty() {
        return if command.verbose { Ok(()) } else { Err(Error::new("no input files")) };
    }
    if command.action == Action::Run && command.program_arguments.is_empty() {
        return Err(Error::new("-run must come before the file that it is to run"));
    }
    check_inputs(command)?;

    let monitor = Monitor::new(command.stats);
    match command.action {
        Action::Preprocess => {
            let text = source::for_each(command, &monitor, |(_, source)| {
                source::preprocess(command, source, &monitor)
            })?;
            write_text(command, &text.concat())
        }
        Action::CheckSyntax => source::translate_all(command, &Scratch::new()?, &monitor).map(drop),
        Action::WriteAssembly | Action::Compile => {
            let printed = source::for_each(command, &monitor, |(_, source)| {
                compile(command, source, &monitor)
            })?;
            finish(command, &monitor, &printed)
        }
        Action::Run | Action::Link => link(command, &monitor),
    }
}

fn check_inputs(command: &Command) -> Result<()> {
    let files = crate::link::named_files(command);
    if command.action < Action::Run {
        if command.output.is_some() && command.emit.is_none() && command.sources().count() > 1 {
            return Err(Error::new("cannot use -o with -c, -S or -E and several source files"));
        }
        for file in &files {
            eprintln!(
                "usher: warning: {}: linker input unused, since nothing is linked",
                file.display()
            );
        }
    }
    let output = command.output.as_ref().and_then(|path| path.canonicalize().ok());
    let output = output.filter(|path| path.is_file());
    let mut inputs = command.sources().map(|source| &source.path).chain(&files);
    match inputs.find(|input| output.is_some() && input.canonicalize().ok() == output) {
        Some(input) => Err(Error::in_file(input)("this input would be overwritten by the output")),
        None => Ok(()),
    }
}

/// `-c` and `-S`. Gives what `--emit` is to print.
fn compile(command: &Command, source: &Source, monitor: &Monitor) -> Result<Vec<u8>> {
    let wants_text = command.action == Action::WriteAssembly;
    let output =
        command.output.clone().unwrap_or(source.derived(if wants_text { "s" } else { "o" }));
    if source.language.is_assembly() {
        if !wants_text {
            files::replace(&output, |draft| source::run_assembler(command, source, "-c", draft))?;
        }
        return Ok(Vec::new());
    }

    let mut unit = source::translate(command, source, monitor)?;
    // Only a link can tell that it has no company.
    unit.module.shares_runtime = true;
    let carries_ir = match command.lto {
        _ if command.emit.is_some() => return pipeline::run(unit, command.emit, monitor),
        Lto::Never => false,
        Lto::WhenOptimizing => unit.config.settings.optimize > 0,
        Lto::BesideCode | Lto::InPlaceOfCode => true,
    };
    let object = if command.lto == Lto::InPlaceOfCode {
        object::stub(&unit)
    } else {
        let section = object::section(carries_ir.then_some(&unit));
        object::with_section(pipeline::run(unit, None, monitor)?, &section)
    };
    files::write(&output, &if wants_text { object::assembly(&object).into() } else { object })?;
    Ok(Vec::new())
}

fn link(command: &Command, monitor: &Monitor) -> Result<()> {
    let scratch = Scratch::new()?;
    let Plan { programs, line } = Plan::new(command, &scratch, monitor)?;
    let build = |program: Unit| pipeline::run(program, command.emit, monitor);
    let products = programs.into_par_iter().map(build).collect::<Result<Vec<_>>>()?;
    if command.emit.is_some() {
        return finish(command, monitor, &products);
    }

    monitor.hide_progress();
    let link_to =
        |path: &Path| monitor.stage("link", || line.link(command, &products, &scratch, path));
    if command.action == Action::Link {
        let linked = files::replace(command.linked_file(), link_to);
        return monitor.finish().and(linked);
    }
    let executable = scratch.path("program");
    link_to(&executable)?;
    monitor.finish()?;
    // The program takes this process's place, from a file that already has no name.
    let file = std::fs::File::open(&executable).map_err(Error::in_file(&executable))?;
    drop(scratch);
    let mut program = std::process::Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
    let error =
        program.arg0(&command.program_arguments[0]).args(&command.program_arguments[1..]).exec();
    Err(Error::in_file(&executable)(error))
}

fn finish(command: &Command, monitor: &Monitor, printed: &[Vec<u8>]) -> Result<()> {
    monitor.hide_progress();
    if command.emit.is_some() {
        write_text(command, &printed.concat())?;
    }
    monitor.finish()
}

fn write_text(command: &Command, text: &[u8]) -> Result<()> {
    files::write(command.output.as_deref().unwrap_or("-".as_ref()), text)
}
