//! The benchmark's command line in, what to build and how often to run it out.

use crate::config::{CONFIGS, Config, Kind, UNOPTIMISED_DIVISOR};
use std::path::PathBuf;
use usher_bench::{PROGRAMS, Program};

const HELP: &str = "\
Builds real libraries with clang and with usher, compares their output, and prints the costs.

usage: cargo run -p usher-bench -- [report | plant | faults] [OPTION]...

  --parts LIST      of libraries,start,growth (default: all of them)
  --programs LIST   of zlib,bzip2,lua,sqlite,lz4,zstd (default: all of them)
  --configs LIST    of clang,msan,plain,none,tl,tl+at,opt1,opt2,all,msan-O0,all-O0 (default: all)
  -O0, -O1, -O3     the optimisation level (default: -O2)
  --origins N       track origins at level 1 or 2 in every sanitized build of a library
  --flag FLAG       one more flag for those builds
  --repetitions N   runs of each build, of which the fastest counts (default: 5)
  --minutes N       repeat runs only as far as the whole fits in this time (default: 13)
  --size N          the amount of work, as a percentage of the standard run
  --copies N        how many copies of Lua the part `growth` builds (default: 10)
  --reuse-clang     keep clang's builds, and their build times, from an earlier run
  --usher PATH      this binary, in place of a fresh release build
  --clang PATH      default: the newest clang on PATH
  --folder PATH     where the builds and the plots go (default: target/bench)
  --results PATH    the measurements, as JSON (default: results.json in that folder)
  --docs            also put the tables, plots and measurements in docs/

With `report`, measures nothing, and prints the saved measurements again.
It takes --results, --folder and --docs.

With `plant`, blanks one initialising line at a time, and counts the bugs that each compiler reports.
It takes --programs, -O, --usher, --clang, --folder and:

  --bugs N          stop at this many bugs that clang -O0 reports (default: 100)
  --seed N          chooses the order of the lines (default: 1)

With `faults`, plants leaks, double frees and uses after free, and counts those that `usher check`,
clang --analyze and gcc -fanalyzer find. It takes --programs, --seed, --usher, --clang and --folder.

example: cargo run -p usher-bench -- --parts libraries --programs lua,zlib --configs msan,plain,all
";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Libraries,
    Start,
    Growth,
}

pub struct Options {
    pub parts: Vec<Part>,
    pub programs: Vec<&'static Program>,
    pub configs: Vec<&'static Config>,
    pub level: String,
    /// For every sanitized build of a library.
    pub flags: Vec<String>,
    pub repetitions: usize,
    pub minutes: usize,
    pub size: usize,
    pub copies: usize,
    pub bugs: usize,
    pub seed: usize,
    pub reuse_clang: bool,
    pub writes_docs: bool,
    pub usher: Option<PathBuf>,
    pub clang: Option<PathBuf>,
    pub folder: PathBuf,
    results: Option<PathBuf>,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Options, String> {
        let mut options = Options {
            parts: vec![Part::Libraries, Part::Start, Part::Growth],
            programs: PROGRAMS.iter().collect(),
            configs: CONFIGS.iter().collect(),
            level: "-O2".into(),
            flags: Vec::new(),
            repetitions: 5,
            minutes: 13,
            size: 100,
            copies: 10,
            bugs: 100,
            seed: 1,
            reuse_clang: false,
            writes_docs: false,
            usher: None,
            clang: None,
            folder: crate::files::workspace().join("target/bench"),
            results: None,
        };
        while let Some(flag) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{flag} needs a value"));
            let count = |text: String| {
                let number = text.parse::<u32>().ok().filter(|&n| n > 0);
                number.map(|n| n as usize).ok_or(format!("{flag} needs a positive number"))
            };
            match flag.as_str() {
                "--parts" => options.parts = list(&value()?, part)?,
                "--programs" => options.programs = list(&value()?, Program::named)?,
                "--configs" => {
                    let chosen = list(&value()?, Config::named)?;
                    let is_chosen = |it: &&Config| chosen.iter().any(|one| one.name == it.name);
                    options.configs = CONFIGS.iter().filter(is_chosen).collect();
                }
                "-O0" | "-O1" | "-O2" | "-O3" => options.level = flag,
                "--origins" => {
                    let level = count(value()?)?;
                    options.flags.push(format!("-fsanitize-memory-track-origins={level}"));
                }
                "--flag" => options.flags.push(value()?),
                "--repetitions" => options.repetitions = count(value()?)?,
                "--minutes" => options.minutes = count(value()?)?,
                "--size" => options.size = count(value()?)?,
                "--copies" => options.copies = count(value()?)?,
                "--bugs" => options.bugs = count(value()?)?,
                "--seed" => options.seed = count(value()?)?,
                "--reuse-clang" => options.reuse_clang = true,
                "--docs" => options.writes_docs = true,
                "--usher" => options.usher = Some(value()?.into()),
                "--clang" => options.clang = Some(value()?.into()),
                "--folder" => options.folder = value()?.into(),
                "--results" => options.results = Some(value()?.into()),
                "--help" | "-h" => {
                    print!("{HELP}");
                    std::process::exit(0);
                }
                _ => return Err(format!("unknown option '{flag}'; try --help")),
            }
        }
        Ok(options)
    }

    pub fn results_path(&self) -> PathBuf {
        self.results.clone().unwrap_or_else(|| self.folder.join("results.json"))
    }

    pub fn compiler_flags(&self, config: &Config) -> Vec<String> {
        let level = if config.is_unoptimised { "-O0" } else { &self.level };
        let mut flags = vec![level.to_owned(), "-w".into()];
        match config.kind {
            Kind::Clang => return flags,
            Kind::Plain => return [flags, vec!["-fno-sanitize=memory".into()]].concat(),
            Kind::Msan => flags.push("-fsanitize=memory".into()),
            Kind::Guided(level) => {
                flags.extend([format!("-fguidance={level}"), "--stats=json".into()]);
            }
        }
        [flags, self.flags.clone()].concat()
    }

    /// The argument of a workload.
    pub fn size_for(&self, config: &Config) -> usize {
        if config.is_unoptimised { self.size.div_ceil(UNOPTIMISED_DIVISOR) } else { self.size }
    }
}

fn list<T>(text: &str, item: fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    text.split(',').map(item).collect()
}

fn part(name: &str) -> Result<Part, String> {
    match name {
        "libraries" => Ok(Part::Libraries),
        "start" => Ok(Part::Start),
        "growth" => Ok(Part::Growth),
        _ => Err(format!("there is no part '{name}'")),
    }
}
