//! The compiler from IR to machine code, stage by stage. [`run`] is all of it.

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use serde::{Deserialize, Serialize};
use usher_backend::{Isa, Output};
use usher_ir::Module;
use usher_midend::{Analysis, Settings, Stage};

/// A module with the flags that it was compiled with: one source, or several merged.
#[derive(Serialize, Deserialize)]
pub struct Unit {
    pub config: Config,
    /// Where the compiler ran, for debuggers.
    pub directory: String,
    pub module: Module,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub settings: Settings,
    pub debug_info: bool,
    pub pic: bool,
    pub frame_pointers: bool,
    #[serde(with = "SerializedIsa")]
    pub isa: Isa,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Isa")]
enum SerializedIsa {
    Baseline,
    V2,
    V3,
    Native,
}

/// What `--emit` prints in place of an object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emit {
    Ir,
    Analysis(Stage),
    Clif,
    Asm,
}

/// Takes a module fresh from the frontend to the form that objects carry.
pub fn prepare(mut module: Module, config: Config, directory: String, monitor: &Monitor) -> Unit {
    verify(&module, "frontend");
    transform("prepare", &mut module, monitor, |module| {
        usher_midend::prepare(module, &config.settings)
    });
    Unit { config, directory, module }
}

/// Gives the bytes of an object, or the text that `emit` asks for.
pub fn run(unit: Unit, emit: Option<Emit>, monitor: &Monitor) -> Result<Vec<u8>> {
    let Unit { config, directory, mut module } = unit;
    let (module, settings) = (&mut module, &config.settings);

    if !emit.is_some_and(|emit| emit.shows_input(&config)) {
        optimize(module, settings, monitor);
    }
    let analyze = || monitor.stage("analyze", || usher_midend::analyze(module, settings));
    let stops_here = matches!(emit, Some(Emit::Ir | Emit::Analysis(_)));
    let analysis = (settings.sanitize && (!stops_here || monitor.wants_statistics())).then(analyze);
    if let Some(analysis) = analysis.as_ref().filter(|_| monitor.wants_statistics()) {
        monitor.add_statistics(analysis.statistics(module));
    }
    match emit {
        Some(Emit::Ir) => return Ok(usher_ir::text::print(module).into()),
        Some(Emit::Analysis(stage)) => {
            return Ok(usher_midend::dump(module, settings, stage).into());
        }
        _ => {}
    }
    if let Some(analysis) = analysis {
        instrument(module, &analysis, settings, monitor);
    }
    transform("finish", module, monitor, |module| usher_midend::finish(module, settings));

    let options = usher_backend::Options {
        optimize: settings.optimize > 0,
        debug_info: config.debug_info,
        frame_pointers: settings.origins > 0 || config.frame_pointers,
        output: if config.pic { Output::SharedLibrary } else { Output::Executable },
        isa: config.isa,
        directory: &directory,
        progress: Some(&|done, total| monitor.show_share("backend", done, total)),
    };
    let generated = monitor.stage("backend", || match emit {
        Some(Emit::Clif) => usher_backend::clif(module, &options).map(Vec::from),
        Some(Emit::Asm) => usher_backend::asm(module, &options).map(Vec::from),
        _ => usher_backend::compile(module, &options),
    });
    generated.map_err(Error::new)
}

pub fn optimize(module: &mut Module, settings: &Settings, monitor: &Monitor) {
    transform("optimize", module, monitor, |module| usher_midend::optimize(module, settings));
}

pub fn instrument(
    module: &mut Module,
    analysis: &Analysis,
    settings: &Settings,
    monitor: &Monitor,
) {
    let pass = |module: &mut Module| usher_midend::instrument(module, analysis, settings);
    transform("instrument", module, monitor, pass);
}

fn transform(
    stage: &'static str,
    module: &mut Module,
    monitor: &Monitor,
    pass: impl FnOnce(&mut Module),
) {
    monitor.stage(stage, || pass(module));
    verify(module, stage);
}

/// A release build verifies only if `USHER_VERIFY` is set.
fn verify(module: &Module, stage: &str) {
    if (cfg!(debug_assertions) || std::env::var_os("USHER_VERIFY").is_some())
        && let Err(error) = usher_ir::verify(module)
    {
        panic!("invalid IR after the stage '{stage}': {error}");
    }
}

impl Unit {
    /// `units` is not empty, and their configurations merge with one another.
    pub fn merge(mut units: Vec<Unit>) -> Result<Unit> {
        let mut config = units[0].config;
        let with_debug_info = units.iter().find(|unit| unit.config.debug_info);
        let directory = with_debug_info.map(|unit| unit.directory.clone()).unwrap_or_default();
        for unit in &mut units {
            config.settings.optimize = config.settings.optimize.max(unit.config.settings.optimize);
            config.debug_info |= unit.config.debug_info;
            config.pic |= unit.config.pic;
            config.frame_pointers |= unit.config.frame_pointers;
            if unit.config.debug_info && unit.directory != directory {
                unit.make_paths_absolute();
            }
        }
        let modules = units.into_iter().map(|unit| unit.module).collect();
        Ok(Unit { config, directory, module: usher_ir::link::link(modules).map_err(Error::new)? })
    }

    fn make_paths_absolute(&mut self) {
        for file in self.module.files.iter_mut().filter(|file| !file.path.starts_with(['/', '<'])) {
            file.path = format!("{}/{}", self.directory, file.path).into();
        }
    }
}

impl Config {
    /// Whether both can be honoured in one program. Only what is a matter of degree may differ.
    pub fn merges_with(&self, other: &Config) -> bool {
        let essentials = |config: &Config| {
            (Settings { optimize: config.settings.optimize.min(1), ..config.settings }, config.isa)
        };
        essentials(self) == essentials(other)
    }
}

impl Emit {
    pub fn from_name(name: &str) -> Option<Emit> {
        Some(match name {
            "ir" => Emit::Ir,
            "pta" => Emit::Analysis(Stage::PointsTo),
            "mssa" => Emit::Analysis(Stage::MemorySsa),
            "vfg" => Emit::Analysis(Stage::ValueFlow),
            "gamma" => Emit::Analysis(Stage::Gamma),
            "plan" => Emit::Analysis(Stage::Plan),
            "clif" => Emit::Clif,
            "asm" => Emit::Asm,
            _ => return None,
        })
    }

    /// Whether it prints the units as objects carry them, which can stand in for their sources.
    pub fn shows_input(self, config: &Config) -> bool {
        self == Emit::Ir && config.settings.optimize == 0
    }
}
