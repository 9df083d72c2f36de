//! All that one run measured, in the form in which it is saved. No figure here is derived.

use crate::compilers::Compilers;
use crate::files;
use crate::measure::{Cost, measure};
use crate::options::Options;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::process::Command;

#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub processor: String,
    pub cores: usize,
    pub clang_version: String,
    pub level: String,
    pub flags: Vec<String>,
    pub size: usize,
    pub libraries: Vec<Library>,
    pub start: Option<Start>,
    pub growth: Option<Growth>,
}

#[derive(Serialize, Deserialize)]
pub struct Library {
    pub name: String,
    /// Of its C files, without headers.
    pub lines: usize,
    /// Every library has the same configurations, in the same order.
    pub builds: Vec<Build>,
}

#[derive(Serialize, Deserialize)]
pub struct Build {
    pub config: String,
    pub cost: Cost,
    /// What `--stats=json` printed, or null.
    pub statistics: serde_json::Value,
    pub runs: Vec<Cost>,
    /// What the first run printed, and every other has to.
    #[serde(skip)]
    pub output: Option<String>,
}

/// Seconds from the source of a small program to the end of its run.
#[derive(Serialize, Deserialize)]
pub struct Start {
    pub usher: Vec<f64>,
    pub clang: Vec<f64>,
}

/// The cost of building Lua, and of building a program with several copies of it.
#[derive(Serialize, Deserialize)]
pub struct Growth {
    pub copies: usize,
    pub one: Cost,
    pub many: Cost,
}

impl Results {
    pub fn new(options: &Options, compilers: &Compilers) -> Result<Results, String> {
        let processors = files::read(Path::new("/proc/cpuinfo"))?;
        let field = |name| {
            let mut pairs = processors.lines().filter_map(|line| line.split_once(':'));
            pairs.find(|(key, _)| key.trim() == name).map_or("?", |(_, value)| value.trim())
        };
        let [name, family, model] = ["model name", "cpu family", "model"].map(field);
        let (version, _) = measure(Command::new(&compilers.clang).arg("-dumpversion"))?;
        Ok(Results {
            processor: format!("{name} (family {family}, model {model})"),
            cores: cores(),
            clang_version: version.trim().into(),
            level: options.level.clone(),
            flags: options.flags.clone(),
            size: options.size,
            ..Results::default()
        })
    }

    pub fn load(path: &Path) -> Result<Results, String> {
        serde_json::from_str(&files::read(path)?)
            .map_err(|error| format!("{}: not the benchmark's results: {error}", path.display()))
    }

    pub fn save(&self, path: &Path) -> Result<(), String> {
        files::write(path, &(serde_json::to_string(self).expect("every key is a string") + "\n"))
    }
}

impl Library {
    pub fn build(&self, config: &str) -> Option<&Build> {
        self.builds.iter().find(|build| build.config == config)
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
