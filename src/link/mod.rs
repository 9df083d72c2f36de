//! A command's inputs in, an executable or a shared library out.
//!
//! Sources and the objects that carry IR are merged into programs, in which only the names that
//! something else can use stay visible. The system's `cc` links their code with the rest.

mod archive;
mod items;
mod line;
mod resolve;
mod script;

use crate::cli::{Command, Input, Lto, Product};
use crate::error::Result;
use crate::files::Scratch;
use crate::monitor::Monitor;
use crate::pipeline::Unit;
use crate::source::{self, Translated};
use crate::system;
use items::{Item, Meaning};
pub use line::Line;
use line::Part;
use resolve::{Findings, Outside, Piece, Resolver};
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use usher_abi::calls;
use usher_ir::{Name, SymbolData, Visibility};

/// The runtime looks for a program's hooks under these prefixes.
const RUNTIME_PREFIXES: [&str; 3] = ["__msan_", "__sanitizer_", "__usher"];

/// A link whose units have been merged, and are yet to be compiled.
pub struct Plan {
    pub programs: Vec<Unit>,
    pub line: Line,
}

impl Plan {
    pub fn new(command: &Command, scratch: &Scratch, monitor: &Monitor) -> Result<Plan> {
        let translate = || source::translate_all(command, scratch, monitor);
        let (sources, folders) = rayon::join(translate, system::library_folders);
        let steps = steps(command, sources?);
        let separate = meanings(&steps).any(|meaning| *meaning == Meaning::NeedsSeparateObjects);
        let (pieces, outside, findings) =
            monitor.stage("resolve", || resolve(command, steps, folders?, separate))?;

        let (parts, groups) = arrange(pieces, separate, scratch)?;
        let programs = monitor.stage("merge", || merge(command, groups, outside))?;
        Ok(Plan { programs, line: Line { parts, findings } })
    }
}

/// What a link would make of `units`, which are the command's sources and have one configuration.
/// Every external name stays visible if the program `is_open`, or has no `main`.
pub fn whole_program(
    command: &Command,
    units: Vec<Unit>,
    is_open: bool,
    monitor: &Monitor,
) -> Result<Unit> {
    let is_main = |symbol: &SymbolData| &*symbol.name == "main" && !symbol.is_imported();
    let has_main = units.iter().flat_map(|unit| &unit.module.symbols).any(is_main);
    let steps = steps(command, units.into_iter().map(|it| Translated::Unit(it.into())).collect());
    let (pieces, mut outside, _) =
        monitor.stage("resolve", || resolve(command, steps, system::library_folders()?, true))?;
    outside.anything |= is_open || !has_main;
    let unit = |piece| if let Piece::Unit(unit) = piece { Some(*unit) } else { None };
    let group = pieces.into_iter().filter_map(unit).collect();
    Ok(monitor.stage("merge", || merge(command, vec![group], outside))?.remove(0))
}

/// The objects and libraries that the command names by their paths.
pub fn named_files(command: &Command) -> Vec<PathBuf> {
    let mut words = command.inputs.iter().filter_map(Input::linker_word);
    let file = |item: Item| if let Meaning::File(path) = item.meaning { Some(path) } else { None };
    std::iter::from_fn(|| items::next_item(&mut words)).filter_map(file).collect()
}

enum Step {
    Unit(Box<Unit>),
    Item(Item),
}

/// The command's inputs, with each source replaced by what was made of it.
fn steps(command: &Command, sources: Vec<Translated>) -> Vec<Step> {
    let mut sources = sources.into_iter();
    let mut steps = Vec::new();
    let both_words = |a: &Input, b: &Input| a.linker_word().and(b.linker_word()).is_some();
    for run in command.inputs.chunk_by(both_words) {
        if run[0].linker_word().is_some() {
            let mut words = run.iter().filter_map(Input::linker_word);
            steps.extend(std::iter::from_fn(|| items::next_item(&mut words)).map(Step::Item));
            continue;
        }
        steps.extend(sources.next().map(|source| match source {
            Translated::Unit(unit) => Step::Unit(unit),
            Translated::Object(path) => Step::Item(Item {
                arguments: vec![path.clone().into()],
                meaning: Meaning::File(path),
            }),
        }));
    }
    steps
}

fn meanings(steps: &[Step]) -> impl Iterator<Item = &Meaning> {
    steps.iter().filter_map(|step| match step {
        Step::Item(item) => Some(&item.meaning),
        Step::Unit(_) => None,
    })
}

fn resolve(
    command: &Command,
    steps: Vec<Step>,
    system_folders: Vec<PathBuf>,
    separate: bool,
) -> Result<(Vec<Piece>, Outside, Findings)> {
    let linking = &command.linking;
    let mut resolver = Resolver::default();
    resolver.state.is_static = linking.is_static;
    resolver.prefers_ir =
        !separate && command.lto != Lto::Never && linking.product != Product::Object;
    resolver.outside.exports = linking.product == Product::SharedLibrary;
    resolver.outside.anything = linking.product == Product::Object;
    resolver.folders = [linking.folders.clone(), system_folders].concat();
    for meaning in meanings(&steps) {
        match meaning {
            Meaning::Folder(folder) => resolver.folders.push(folder.clone()),
            Meaning::RunPath(list) => resolver.run_paths.extend(std::env::split_paths(list)),
            _ => {}
        }
    }

    if linking.product == Product::Executable {
        resolver.add_implicit(Meaning::Names("main".into()))?;
    }
    resolver.outside.names.insert("_start".into());
    for step in steps {
        match step {
            Step::Unit(unit) => resolver.add_unit(*unit),
            Step::Item(item) => resolver.add_item(item)?,
        }
    }
    resolver.state.whole_archive = false;
    for meaning in [Meaning::EndGroup, Meaning::Library("c".into())] {
        resolver.add_implicit(meaning)?;
    }
    Ok(resolver.finish())
}

/// Gathers the units that can be one program. It stands in the link where the first of them stood.
fn arrange(
    pieces: Vec<Piece>,
    separate: bool,
    scratch: &Scratch,
) -> Result<(Vec<Part>, Vec<Vec<Unit>>)> {
    let (mut parts, mut groups) = (Vec::new(), Vec::<Vec<Unit>>::new());
    for piece in pieces {
        match piece {
            Piece::Argument(word) => parts.push(Part::Argument(word)),
            Piece::Member(member) => {
                let name = member.name.file_name().unwrap_or_default().display();
                let path = scratch.write(format!("{}-{name}.o", parts.len()), &member.bytes)?;
                parts.push(Part::Argument(path.into()));
            }
            Piece::Unit(unit) => {
                let fits =
                    |group: &&mut Vec<Unit>| !separate && group[0].config.merges_with(&unit.config);
                if let Some(group) = groups.iter_mut().find(fits) {
                    group.push(*unit);
                } else {
                    parts.push(Part::Program(groups.len()));
                    groups.push(vec![*unit]);
                }
            }
        }
    }
    Ok((parts, groups))
}

fn merge(command: &Command, groups: Vec<Vec<Unit>>, mut outside: Outside) -> Result<Vec<Unit>> {
    let mut programs = groups.into_iter().map(Unit::merge).collect::<Result<Vec<_>>>()?;

    // Programs with different settings are outside one another.
    let mut mentioned = FxHashSet::<Name>::default();
    let mut has_main = false;
    for program in &programs {
        for mention in crate::object::module_mentions(&program.module) {
            has_main |= &*mention.name == "main";
            outside.names.extend(mentioned.replace(mention.name));
        }
    }
    // With no `main` there is no whole program to look at, and what is printed has to read back.
    outside.anything |=
        command.emit.is_some_and(|emit| !has_main || emit.shows_input(&command.config));

    let shares_runtime = command.linking.product != Product::Executable
        || programs.len() > 1
        || outside.anything
        || outside.names.contains(calls::REGISTER);
    for program in &mut programs {
        program.module.shares_runtime = shares_runtime;
        program.config.pic = match command.linking.product {
            Product::Executable => false,
            Product::SharedLibrary => true,
            Product::Object => program.config.pic,
        };
        let hidden =
            program.module.symbols.iter().filter(|each| each.visibility == Visibility::Hidden);
        let hidden: FxHashSet<Name> = hidden.map(|symbol| symbol.name.clone()).collect();
        usher_ir::link::internalize(&mut program.module, |name| {
            outside.anything
                || outside.names.contains(name)
                || outside.exports && !hidden.contains(name)
                || RUNTIME_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        });
        if !outside.anything && !outside.exports {
            usher_ir::link::null_weak_imports(&mut program.module, |name| {
                !outside.names.contains(name) && !may_come_from_toolchain(name)
            });
        }
    }
    Ok(programs)
}

/// Whether the linker, the start files, libgcc or the runtime may define this name. Nearly all of
/// theirs are reserved (C17 7.1.3).
fn may_come_from_toolchain(name: &str) -> bool {
    name.starts_with('_') || matches!(name, "etext" | "edata" | "end" | "data_start")
}
