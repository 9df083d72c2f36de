//! Builds a generated program at every guidance level, at `-O0` and `-O2`, without starting a
//! compiler. The frontend runs once and so does the linker, but each build is analysed by itself.

use super::run::{self, End, Run, Runner};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::pipeline::{self, Config, Unit};
use crate::{cli, system};
use object::{Object, ObjectSymbol};
use rustc_hash::FxHashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::LazyLock;
use usher_frontend::Input;
use usher_ir::{Linkage, Module, Name};
use usher_midend::Guidance;
use usher_rt_embed::Link;

/// Holds the letter of the build that the executable is to run.
const CHOICE: &str = "USHER_DIFF_BUILD";

#[derive(Clone, Copy)]
pub struct Build {
    pub optimize: u8,
    pub guidance: Guidance,
}

impl Build {
    pub fn all() -> impl Iterator<Item = Build> {
        let levels = |optimize| Guidance::LEVELS.map(|guidance| Build { optimize, guidance });
        [0, 2].into_iter().flat_map(levels)
    }

    pub fn flags(self) -> [String; 2] {
        [format!("-O{}", self.optimize), format!("-fguidance={}", self.guidance.name())]
    }
}

/// A program after the frontend.
pub struct Translated {
    config: Config,
    pub whole: Module,
    /// With `-fno-lto`, the modules that are compiled one by one.
    parts: Option<Vec<Module>>,
}

/// A fault of the compiler on one program does not end the search for others.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> std::result::Result<T, Run> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(Run::failed),
        Err(_) => Err(Run::failed("internal error")),
    }
}

pub fn translate(
    files: &[(String, String)],
    flags: &[&str],
) -> std::result::Result<Translated, Run> {
    guarded(|| {
        let command = cli::parse(flags.iter().map(Into::into))?;
        let (config, monitor) = (command.config, Monitor::silent());
        let translate = |(name, text): &(String, String)| {
            let input = Input::Bytes { name, bytes: text.as_bytes() };
            let compiled = usher_frontend::compile(&command.frontend, input).map_err(Error::new)?;
            Ok(pipeline::prepare(compiled.module, config, String::new(), &monitor).module)
        };
        let modules = files.iter().map(translate).collect::<Result<Vec<_>>>()?;
        let parts = (command.lto == cli::Lto::Never).then(|| modules.clone());
        let mut whole = usher_ir::link::link(modules).map_err(Error::new)?;
        usher_ir::link::internalize(&mut whole, |name| name == "main");
        Ok(Translated { config, whole, parts })
    })
}

/// Interprets a program with no arguments.
pub fn survey(files: &[(String, String)], flags: &[&str], step_limit: u64) -> Run {
    let run = translate(files, flags).map(|it| run::interpret(&it.whole, &[], step_limit));
    run.unwrap_or_else(|failure| failure)
}

fn letter(index: usize) -> char {
    char::from(b'a' + index as u8)
}

/// As long as `main`, so that it can take that name's place in an object.
fn entry_name(index: usize) -> String {
    format!("run{}", letter(index))
}

impl Translated {
    fn compile(&self, index: usize, build: Build) -> Result<Vec<Vec<u8>>> {
        let mut config = self.config;
        (config.settings.optimize, config.settings.guidance) = (build.optimize, build.guidance);
        let mut modules = self.parts.clone().unwrap_or_else(|| vec![self.whole.clone()]);
        let own = self.whole.symbols.iter().filter(|it| it.linkage == Linkage::Internal);
        let own: FxHashSet<&Name> = own.map(|symbol| &symbol.name).collect();
        for symbol in modules.iter_mut().flat_map(|module| &mut module.symbols) {
            if symbol.linkage != Linkage::Internal && own.contains(&symbol.name) {
                symbol.name = format!("{}.{index}", symbol.name).into();
            }
        }
        // The builds share one process, and the optimiser may drop an import from only some.
        let shares_runtime = self.parts.is_some() || usher_midend::meets_foreign_code(&self.whole);
        let compile = |module| {
            let module = Module { shares_runtime, ..module };
            let unit = Unit { config, directory: String::new(), module };
            let object = pipeline::run(unit, None, &Monitor::silent())?;
            Ok(rename_main(object, &entry_name(index)))
        };
        modules.into_iter().map(compile).collect()
    }

    /// Links every build into one executable. Gives the first build that fails, if one does.
    pub fn link(&self, runner: &Runner) -> Result<Option<(Build, Run)>> {
        let scratch = &runner.scratch;
        let mut cc = system::cc();
        cc.args(system::has_tool("ld.gold").then_some("-fuse-ld=gold"));
        cc.args(["-pie", "-o"]).arg(scratch.path("builds"));
        cc.arg(scratch.write("dispatcher.o", &DISPATCHER)?);
        for (index, build) in Build::all().enumerate() {
            let objects = match guarded(|| self.compile(index, build)) {
                Ok(objects) => objects,
                Err(failure) => return Ok(Some((build, failure))),
            };
            for (part, object) in objects.iter().enumerate() {
                cc.arg(scratch.write(format!("{index}-{part}.o"), object)?);
            }
        }
        let folder = scratch.path("");
        let runtime = usher_rt_embed::link_arguments(Link::Executable, &folder);
        let linked = runner.run(cc.args(runtime.map_err(Error::in_file(&folder))?))?;
        let failed = Build::all().next().filter(|_| linked.end != End::Exit(0));
        Ok(failed.map(|build| (build, Run::failed(linked.stderr))))
    }
}

/// Runs the build with this index in [`Build::all`], after [`Translated::link`].
pub fn run(runner: &Runner, index: usize, arguments: &[String]) -> Result<Run> {
    let mut command = Command::new(runner.scratch.path("builds"));
    runner.run(command.args(arguments).env_clear().env(CHOICE, letter(index).to_string()))
}

/// The analysis knows `main` by its name, so the name can change only in the finished object.
fn rename_main(mut object: Vec<u8>, name: &str) -> Vec<u8> {
    let file = object::File::parse(&*object).expect("the backend writes valid objects");
    let old = file.symbol_by_name("main").and_then(|symbol| symbol.name_bytes().ok());
    if let Some(start) = old.map(|old| old.as_ptr().addr() - object.as_ptr().addr()) {
        object[start..start + name.len()].copy_from_slice(name.as_bytes());
    }
    object
}

/// The object with the real `main`. It is not sanitized, so it changes nothing in the runtime.
static DISPATCHER: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let names: Vec<String> = (0..Build::all().count()).map(entry_name).collect();
    let source = format!(
        "typedef int entry(int, char **); entry {0}; char *getenv(const char *);
         int main(int count, char **words) {{
             entry *entries[] = {{{0}}};
             return entries[*getenv(\"{CHOICE}\") - 'a'](count, words);
         }}",
        names.join(", ")
    );
    let Translated { config, whole: module, .. } =
        translate(&[("dispatcher.c".into(), source)], &["-fno-sanitize=memory"])
            .expect("the dispatcher is valid C");
    let unit = Unit { config, directory: String::new(), module };
    pipeline::run(unit, None, &Monitor::silent()).expect("the dispatcher compiles")
});
