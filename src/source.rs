//! One source file in; its IR, its preprocessed text or, for assembly, its object out.
//! Diagnostics are printed and dependency files are written on the way.

use crate::cli::{Action, Command, Language, Source};
use crate::dependencies::{self, Headers};
use crate::error::{Error, Result};
use crate::files::{self, Scratch};
use crate::monitor::Monitor;
use crate::pipeline::{self, Unit};
use crate::system;
use rayon::prelude::*;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use usher_frontend::{Diagnostics, Input, MacroOption, Options};
use usher_ir::{Module, text};

const STANDARD_INPUT: &str = "<stdin>";

pub enum Translated {
    Unit(Box<Unit>),
    Object(PathBuf),
}

/// Every source is translated even if one fails, so that one run shows all their errors.
pub fn translate_all(
    command: &Command,
    scratch: &Scratch,
    monitor: &Monitor,
) -> Result<Vec<Translated>> {
    let translate = |(index, source): (usize, &Source)| {
        if !source.language.is_assembly() {
            return Ok(Translated::Unit(translate(command, source, monitor)?.into()));
        }
        let object = scratch.path(format!("assembled-{index}.o"));
        run_assembler(command, source, "-c", &object).map(|()| Translated::Object(object))
    };
    for_each(command, monitor, translate)
}

/// Works on the sources in parallel. Their messages come out in the order of the command line.
pub fn for_each<T: Send>(
    command: &Command,
    monitor: &Monitor,
    work: impl Fn((usize, &Source)) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let sources: Vec<_> = command.sources().enumerate().collect();
    in_parallel(&sources, monitor, |&source| work(source))
}

/// As [`for_each`], for sources that each come with something of their own.
pub fn in_parallel<Own: Sync, T: Send>(
    sources: &[(Own, &Source)],
    monitor: &Monitor,
    work: impl Fn(&(Own, &Source)) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let done = AtomicUsize::new(0);
    let counted = |source| {
        let result = work(source);
        monitor.show_files(done.fetch_add(1, Ordering::Relaxed) + 1, sources.len());
        result
    };
    let results: Vec<_> = sources.par_iter().with_max_len(1).map(counted).collect();
    sources.iter().for_each(|(_, source)| monitor.release_messages(&source.path));
    let reported = |error| {
        monitor.eprint(error);
        Error::Reported
    };
    let results: Vec<_> = results.into_iter().map(|result| result.map_err(reported)).collect();
    results.into_iter().collect()
}

pub fn translate(command: &Command, source: &Source, monitor: &Monitor) -> Result<Unit> {
    let mut module = monitor.stage("frontend", || match source.language {
        Language::TinyC => parse_tinyc(command, source, monitor),
        _ => {
            let compiled = with_frontend(command, source, monitor, usher_frontend::compile)?;
            monitor.hold_message(&source.path, &compiled.warnings);
            files::print(dependencies::record(command, source, &compiled.dependencies)?)?;
            Ok(compiled.module)
        }
    })?;
    command.ignorelist.apply(&mut module);
    Ok(pipeline::prepare(module, command.config, debug_directory(command), monitor))
}

/// What `-E` prints.
pub fn preprocess(command: &Command, source: &Source, monitor: &Monitor) -> Result<Vec<u8>> {
    if source.language.is_assembly() {
        let scratch = Scratch::new()?;
        let output = scratch.write("output", b"")?;
        run_assembler(command, source, "-E", &output)?;
        return files::read(&output);
    }
    let done = with_frontend(command, source, monitor, usher_frontend::preprocess)?;
    monitor.hold_message(&source.path, &done.warnings);
    let rule = dependencies::record(command, source, &done.dependencies)?;
    Ok(match () {
        () if command.dependencies.replace_output => rule.into(),
        () if command.dump_macros => done.macros,
        () => done.text,
    })
}

fn with_frontend<T>(
    command: &Command,
    source: &Source,
    monitor: &Monitor,
    run: fn(&Options, Input) -> std::result::Result<T, Diagnostics>,
) -> Result<T> {
    let mut options = command.frontend.clone();
    options.preprocessed |= source.language == Language::PreprocessedC;
    let result = match source.path == *"-" {
        true => run(&options, Input::Bytes { name: STANDARD_INPUT, bytes: &read(source)? }),
        false => run(&options, Input::Path(&source.path)),
    };
    result.map_err(|diagnostics| {
        monitor.hold_message(&source.path, diagnostics);
        Error::Reported
    })
}

fn parse_tinyc(command: &Command, source: &Source, monitor: &Monitor) -> Result<Module> {
    let name =
        if source.path == *"-" { STANDARD_INPUT.into() } else { source.path.to_string_lossy() };
    let runs_alone = command.action == Action::Run && command.inputs.len() == 1;
    let parse = if runs_alone { text::parse_program } else { text::parse };
    parse(&name, &String::from_utf8_lossy(&read(source)?)).map_err(|error| {
        monitor.hold_message(&source.path, format!("{}\n", error.to_string().trim_end()));
        Error::Reported
    })
}

fn read(source: &Source) -> Result<Vec<u8>> {
    if source.path != *"-" {
        return files::read(&source.path);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(Error::in_file(STANDARD_INPUT.as_ref()))?;
    Ok(bytes)
}

/// Empty without `-g`, so that an object does not depend on where it was built.
fn debug_directory(command: &Command) -> String {
    let current = std::env::current_dir().ok().filter(|_| command.config.debug_info);
    let directory = current.unwrap_or_default().to_string_lossy().into_owned();
    let mapped =
        |(old, new): &(String, String)| Some(format!("{new}{}", directory.strip_prefix(old)?));
    command.debug_prefix_map.iter().rev().find_map(mapped).unwrap_or(directory)
}

/// `mode` is `-c` or `-E`. The system's `cc` preprocesses assembly too, since ours reads only C.
pub fn run_assembler(command: &Command, source: &Source, mode: &str, output: &Path) -> Result<()> {
    let options = &command.frontend;
    let mut cc = system::cc();
    cc.args(&command.assembler_flags);
    for option in &options.macros {
        match option {
            MacroOption::Define(text) => cc.args(["-D", text]),
            MacroOption::Undefine(name) => cc.args(["-U", name]),
        };
    }
    let paths = [
        ("-iquote", &options.quote_dirs),
        ("-I", &options.include_dirs),
        ("-isystem", &options.system_dirs),
        ("-idirafter", &options.after_dirs),
        ("-include", &options.forced_includes),
    ];
    for (flag, paths) in paths {
        cc.args(paths.iter().flat_map(|path| [flag.as_ref(), path.as_os_str()]));
    }
    if let Some(headers) = command.dependencies.headers {
        let system = if headers == Headers::All { "-M" } else { "-MM" };
        cc.arg(format!("{system}{}", if command.dependencies.replace_output { "" } else { "D" }));
        cc.arg("-MT").arg(dependencies::targets(command, source));
        cc.args(
            dependencies::file(command, source).into_iter().flat_map(|file| ["-MF".into(), file]),
        );
    }
    let switches = [
        ("-g", options.debug_info),
        ("-fPIC", options.pic),
        ("-P", options.no_line_markers),
        ("-MP", command.dependencies.phony_targets),
        ("-v", command.verbose),
    ];
    cc.args(switches.into_iter().filter_map(|(flag, on)| on.then_some(flag)));
    let language =
        if source.language == Language::Assembly { "assembler" } else { "assembler-with-cpp" };
    system::run(cc.args([mode, "-x", language]).arg(&source.path).arg("-o").arg(output))
}
